using Wav2Pos.Neural.Networks;

namespace Wav2Pos.Neural.Site;

/// <summary>
/// The lags that are likely for each pair of an example's rows, with their probabilities. They are few, so they are cheap to
/// keep for every example of a training set.
/// </summary>
/// <param name="starts">[pair + 1]: where each pair's peaks begin, in the order of <see cref="PairTable.IndexOf"/>.</param>
/// <param name="peaks">The pairs' peaks, one pair after another.</param>
internal sealed class DelayPeaks(int[] starts, DelayPeaks.Peak[] peaks)
{
    /// <summary>A lone peak gets about the weight that a dense row of unit variance would have in a linear layer.</summary>
    private const float Gain = 8;

    /// <summary>
    /// Adds the softened feature of a pair. A peak is shared between its two nearest bins, which keeps its exact lag.
    /// </summary>
    /// <param name="first">The row that a positive lag has hearing the sound later.</param>
    /// <param name="second">The other row.</param>
    /// <param name="shift">Added to every lag.</param>
    /// <param name="lagsPerBin">The distance between bins.</param>
    /// <param name="bins">An odd number, with lag 0 in the middle.</param>
    public void AddTo(int first, int second, float shift, int lagsPerBin, Span<float> bins)
    {
        float slope = (first > second ? 1f : -1f) / lagsPerBin, zero = (bins.Length / 2) + (shift / lagsPerBin);
        foreach (Peak peak in Of(first, second))
        {
            float place = zero + (slope * peak.Lag);
            if (place > 0 && place < bins.Length - 1)
            {
                int left = (int)place;
                bins[left] += Gain * peak.Probability * (left + 1 - place);
                bins[left + 1] += Gain * peak.Probability * (place - left);
            }
        }
    }

    /// <summary>The probability that the first row hears the sound about so many samples after the second.</summary>
    public double ProbabilityNear(int first, int second, double lag, float tolerance)
    {
        double sum = 0;
        foreach (Peak peak in Of(first, second))
        {
            sum += Math.Abs((first > second ? peak.Lag : -peak.Lag) - lag) <= tolerance ? peak.Probability : 0;
        }

        return sum;
    }

    /// <summary>With the higher row first.</summary>
    private ReadOnlySpan<Peak> Of(int one, int other)
    {
        int pair = PairTable.IndexOf(Math.Max(one, other), Math.Min(one, other));
        return peaks.AsSpan(starts[pair]..starts[pair + 1]);
    }

    internal readonly record struct Peak(float Lag, float Probability);
}
