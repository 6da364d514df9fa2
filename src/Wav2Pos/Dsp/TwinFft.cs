using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Dsp;

/// <summary>Transforms two real signals for the price of one complex one. One instance per thread.</summary>
internal sealed class TwinFft(int length)
{
    private readonly float[] re = new float[length];
    private readonly float[] im = new float[length];

    public Fft Complex { get; } = new(length);

    /// <summary>Write the first signal here before <see cref="Forward"/>, which overwrites it.</summary>
    public Span<float> First => re;

    public Span<float> Second => im;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(Spectrum first, Spectrum second)
    {
        Complex.Forward(re, im);
        float[] firstRe = first.Re, firstIm = first.Im, secondRe = second.Re, secondIm = second.Im;
        Mirror(re, firstRe);
        Mirror(im, firstIm);

        // A real signal's spectrum is its own mirrored conjugate, which tells the two apart.
        for (int k = 0; k < length; k += Vector<float>.Count)
        {
            Vector<float> a = new(re, k), b = new(im, k), mirrorA = new(firstRe, k), mirrorB = new(firstIm, k);
            ((a + mirrorA) * 0.5f).CopyTo(firstRe, k);
            ((b - mirrorB) * 0.5f).CopyTo(firstIm, k);
            ((b + mirrorB) * 0.5f).CopyTo(secondRe, k);
            ((mirrorA - a) * 0.5f).CopyTo(secondIm, k);
        }
    }

    private static void Mirror(float[] from, float[] to)
    {
        from.CopyTo(to, 0);
        to.AsSpan(1).Reverse();
    }
}
