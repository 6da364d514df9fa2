using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;

namespace Wav2Pos.Delays;

/// <summary>Circular cross-correlation of every pair of a layout, from the channels' spectra. One instance per thread.</summary>
internal sealed class PairCorrelator(DelayLayout layout, int length)
{
    private readonly Fft fft = new(length);
    private readonly float[] re = new float[length];
    private readonly float[] im = new float[length];

    /// <summary>Writes scale times the sum over n of first[n + lag] second[n], guards included.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlate(Spectrum[] spectra, float scale, Span<float> correlations)
    {
        ChannelPair[] pairs = layout.Pairs;
        var gain = new Vector<float>(scale / length);

        // Correlations are real, so two share each inverse transform.
        for (int one = 0; one < pairs.Length; one += 2)
        {
            int other = Math.Min(one + 1, pairs.Length - 1);
            Spectrum a = spectra[pairs[one].First], b = spectra[pairs[one].Second];
            Spectrum c = spectra[pairs[other].First], d = spectra[pairs[other].Second];
            for (int k = 0; k < length; k += Vector<float>.Count)
            {
                (Vector<float> oneRe, Vector<float> oneIm) = TimesConjugate(a, b, k);
                (Vector<float> otherRe, Vector<float> otherIm) = TimesConjugate(c, d, k);
                ((oneRe - otherIm) * gain).CopyTo(re, k);
                ((oneIm + otherRe) * gain).CopyTo(im, k);
            }

            fft.Inverse(re, im);
            Unwrap(re, pairs[one].MinLag - DelayLayout.Guard, correlations[layout.GuardedRow(one)]);
            Unwrap(im, pairs[other].MinLag - DelayLayout.Guard, correlations[layout.GuardedRow(other)]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<float> Re, Vector<float> Im) TimesConjugate(Spectrum x, Spectrum y, int bin)
    {
        Vector<float> xRe = new(x.Re, bin), xIm = new(x.Im, bin), yRe = new(y.Re, bin), yIm = new(y.Im, bin);
        return ((xRe * yRe) + (xIm * yIm), (xIm * yRe) - (xRe * yIm));
    }

    private static void Unwrap(ReadOnlySpan<float> circle, int firstLag, Span<float> row)
    {
        for (int start = firstLag & (circle.Length - 1); !row.IsEmpty; start = 0)
        {
            int count = Math.Min(row.Length, circle.Length - start);
            circle.Slice(start, count).CopyTo(row);
            row = row[count..];
        }
    }
}
