using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Dsp;

/// <summary>
/// A real signal's discrete Fourier transform, from DC to the Nyquist bin and on to a whole number of vectors. The other
/// half would only mirror it.
/// </summary>
internal sealed unsafe class Spectrum
{
    private readonly AlignedFloats parts;
    private readonly Signal bins;

    /// <param name="length">Of the signal.</param>
    public Spectrum(int length)
    {
        Count = (length / 2) + Lanes.Count;
        int stride = (length / 2) + AlignedFloats.PerLine;
        parts = new AlignedFloats(2 * stride);
        bins = new Signal(parts.Start, parts.Start + stride);
    }

    /// <summary>The bins that it holds.</summary>
    public int Count { get; }

    /// <summary>A vector of bins.</summary>
    /// <param name="bin">The first: a multiple of the lanes, under <see cref="Count"/>. That is not checked.</param>
    public Lanes this[int bin]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get
        {
            Lanes value = bins[bin];
            GC.KeepAlive(this);
            return value;
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            bins[bin] = value;
            GC.KeepAlive(this);
        }
    }

    public static Spectrum[] Many(int count, int length) => [.. Enumerable.Range(0, count).Select(_ => new Spectrum(length))];

    public void Clear() => parts.Span.Clear();

    /// <summary>Adds the squared magnitudes of as many of the first bins as <paramref name="power"/> holds.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddPowerTo(Span<float> power)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThan(power.Length, Count);
        for (int bin = 0; bin < power.Length; bin += Lanes.Count)
        {
            (new Vector<float>(power[bin..]) + this[bin].Power).CopyTo(power[bin..]);
        }
    }
}
