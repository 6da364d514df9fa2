using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>Some place is always the best. This tells whether it is a good one, from scores summed over many frames.</summary>
internal static class PlaceFit
{
    /// <summary>A pair's peak fits a place if it is this near to its lag: 6 cm, as taped positions allow.</summary>
    private const int ReachSamples = 3;

    /// <summary>
    /// The mean over the pairs of the score at the place as a share of the pair's highest: 1 if every pair heard the source
    /// there, and near 0 if most heard it somewhere else.
    /// </summary>
    /// <param name="scores">Without the peaks of other sources.</param>
    /// <param name="arrivals">[channel]: the travel times from the place, in samples.</param>
    public static double Of(DelayScores scores, ReadOnlySpan<double> arrivals)
    {
        DelayLayout layout = scores.Layout;
        (double sum, int count) = (0, 0);
        for (int pair = 0; pair < layout.Pairs.Length; pair++)
        {
            (int first, int second, _, _) = layout.Pairs[pair];
            int place = layout.ZeroLag[pair] + (int)Math.Round(arrivals[first] - arrivals[second]);
            float near = TensorPrimitives.Max<float>(scores.Values.AsSpan(place - ReachSamples, (2 * ReachSamples) + 1));
            float highest = TensorPrimitives.Max<float>(scores.Row(pair));
            (sum, count) = highest > 0 ? (sum + Math.Max(0, near / highest), count + 1) : (sum, count);
        }

        return sum / Math.Max(1, count);
    }
}
