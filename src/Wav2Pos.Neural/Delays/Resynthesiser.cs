using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using static Wav2Pos.Neural.Delays.OnsetFeatures;

namespace Wav2Pos.Neural.Delays;

/// <summary>Turns a channel's phases back into a signal under each mask, by overlap and add. One instance per thread.</summary>
internal sealed class Resynthesiser
{
    /// <summary>A weight of a third everywhere gives an RMS of about 1.</summary>
    public static readonly float Gain = 3 * MathF.Sqrt(StftHop);

    private readonly Fft fft = new(StftLength);
    private readonly float[] taper = Array.ConvertAll(Taper.Sine(StftLength), weight => weight * Gain / StftLength);
    private readonly float[] re = new float[StftLength + 1];
    private readonly float[] im = new float[StftLength + 1];

    /// <param name="weights">[step, mask, bin].</param>
    /// <param name="phases">[step, (real, imaginary), bin].</param>
    /// <param name="signals">[mask, sample].</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(ReadOnlySpan<float> weights, ReadOnlySpan<float> phases, Span<float> signals)
    {
        signals.Clear();
        Span<float> first = signals[..(signals.Length / 2)], second = signals[first.Length..];
        for (int start = 0; start < weights.Length; start += 2 * Bins)
        {
            // One signal rides in the real part and one in the imaginary. The mirrored bins are written forwards, then turned.
            for (int bin = 0; bin < Bins; bin += Vector<float>.Count)
            {
                Vector<float> a = new(weights[(start + bin)..]), b = new(weights[(start + Bins + bin)..]);
                Vector<float> cos = new(phases[(start + bin)..]), sin = new(phases[(start + Bins + bin)..]);
                ((a * cos) - (b * sin)).CopyTo(re, bin);
                ((a * sin) + (b * cos)).CopyTo(im, bin);
                ((a * cos) + (b * sin)).CopyTo(re, Bins + 1 + bin);
                ((b * cos) - (a * sin)).CopyTo(im, Bins + 1 + bin);
            }

            re.AsSpan(Bins + 1).Reverse();
            im.AsSpan(Bins + 1).Reverse();
            re[Bins] = im[Bins] = 0;
            fft.Inverse(re.AsSpan(0, StftLength), im.AsSpan(0, StftLength));
            for (int n = 0, at = start / 2; n < StftLength; n += Vector<float>.Count, at += Vector<float>.Count)
            {
                var window = new Vector<float>(taper, n);
                (new Vector<float>(first[at..]) + (new Vector<float>(re, n) * window)).CopyTo(first[at..]);
                (new Vector<float>(second[at..]) + (new Vector<float>(im, n) * window)).CopyTo(second[at..]);
            }
        }
    }
}
