using System.Numerics.Tensors;

namespace Wav2Pos.Dsp;

/// <summary>All bins of a discrete Fourier transform, the mirrored half included.</summary>
internal sealed class Spectrum(int length)
{
    public float[] Re { get; } = new float[length];

    public float[] Im { get; } = new float[length];

    public static Spectrum[] Many(int count, int length) => [.. Enumerable.Range(0, count).Select(_ => new Spectrum(length))];

    /// <summary>Adds the squared magnitudes of as many of the first bins as <paramref name="power"/> holds.</summary>
    public void AddPowerTo(Span<float> power)
    {
        ReadOnlySpan<float> re = Re.AsSpan(0, power.Length), im = Im.AsSpan(0, power.Length);
        TensorPrimitives.MultiplyAdd(re, re, power, power);
        TensorPrimitives.MultiplyAdd(im, im, power, power);
    }
}
