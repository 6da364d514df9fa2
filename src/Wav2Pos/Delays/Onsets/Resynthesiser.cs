using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using static Wav2Pos.Delays.Onsets.OnsetFeatures;

namespace Wav2Pos.Delays.Onsets;

/// <summary>Turns a channel's phases back into a signal under each mask, by overlap and add. One instance per thread.</summary>
internal sealed unsafe class Resynthesiser
{
    /// <summary>A weight of a third everywhere gives an RMS of about 1.</summary>
    public static readonly float Gain = 3 * MathF.Sqrt(StftHop);

    private readonly TwinFft fft = new(StftLength);
    private readonly float[] taper = Array.ConvertAll(Taper.Sine(StftLength), weight => weight * Gain / StftLength);
    private readonly Spectrum first = new(StftLength), second = new(StftLength);

    /// <param name="weights">[step, mask, bin].</param>
    /// <param name="phases">[step, (real, imaginary), bin].</param>
    /// <param name="signals">[mask, sample].</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(ReadOnlySpan<float> weights, ReadOnlySpan<float> phases, Span<float> signals)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(phases.Length, weights.Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(signals.Length, weights.Length + StftLength);
        signals.Clear();
        fixed (float* masks = weights, angles = phases, sums = signals, a = fft.First, b = fft.Second, window = taper)
        {
            for (int start = 0; start < weights.Length; start += 2 * Bins)
            {
                Signal phase = new(angles + start, angles + start + Bins);
                for (int bin = 0; bin < Bins; bin += Lanes.Count)
                {
                    first[bin] = phase[bin] * Vector.Load(masks + start + bin);
                    second[bin] = phase[bin] * Vector.Load(masks + start + Bins + bin);
                }

                fft.Inverse(first, second);
                Signal both = new Signal(sums, sums + (signals.Length / 2)) + (start / 2);
                for (int n = 0; n < StftLength; n += Lanes.Count)
                {
                    both[n] += new Signal(a, b)[n] * Vector.Load(window + n);
                }
            }
        }
    }
}
