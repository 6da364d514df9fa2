namespace Wav2Pos.Dsp;

/// <summary>All bins of a discrete Fourier transform, the mirrored half included.</summary>
internal sealed class Spectrum(int length)
{
    public float[] Re { get; } = new float[length];

    public float[] Im { get; } = new float[length];

    public static Spectrum[] Many(int count, int length) => [.. Enumerable.Range(0, count).Select(_ => new Spectrum(length))];
}
