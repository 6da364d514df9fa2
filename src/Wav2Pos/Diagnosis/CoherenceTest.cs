using System.Numerics.Tensors;
using Wav2Pos.Calibration;
using Wav2Pos.Geometry;

namespace Wav2Pos.Diagnosis;

/// <summary>
/// Which channels hear the same sound, whatever their positions: their pair peaks at lags that the room allows.
/// </summary>
internal static class CoherenceTest
{
    /// <summary>In standard errors, and as a share of the height that chance reaches. Noise gives up to 0.09.</summary>
    private const double Sureness = 4, LeastExcess = 0.13;

    /// <summary>Groups of channels that are linked by shared sound, the largest first.</summary>
    /// <param name="evidence">Plain correlations, whose lags reach twice as far as sound in the room can.</param>
    /// <param name="channels">Those to group.</param>
    /// <param name="alike">Some that are already known to belong together.</param>
    public static int[][] FindGroups(Evidence evidence, int[] channels, IEnumerable<int> alike)
    {
        Dictionary<int, int> groupOf =
            channels.ToDictionary(channel => channel, channel => alike.Contains(channel) ? -1 : channel);
        foreach ((int pair, ChannelPair both) in evidence.Layout.Pairs.Index())
        {
            if (groupOf.TryGetValue(both.First, out int kept) && groupOf.TryGetValue(both.Second, out int merged)
                && kept != merged && IsCoherent(evidence, pair))
            {
                groupOf = groupOf.ToDictionary(entry => entry.Key, entry => entry.Value == merged ? kept : entry.Value);
            }
        }

        return [.. channels.GroupBy(channel => groupOf[channel], (_, group) => group.ToArray())
            .OrderByDescending(group => group.Length)];
    }

    /// <summary>
    /// A pair's highest score among the inner half of its lags, and among the outer half, where only chance acts.
    /// </summary>
    public static (double Peak, double Chance) PeaksOf(ScoredFrame frame, int pair)
    {
        ReadOnlySpan<float> row = frame.Scores.Row(pair);
        int quarter = row.Length / 4;
        float chance =
            float.MaxMagnitude(TensorPrimitives.MaxMagnitude(row[..quarter]), TensorPrimitives.MaxMagnitude(row[^quarter..]));
        return (Math.Abs(TensorPrimitives.MaxMagnitude(row[quarter..^quarter])), Math.Abs(chance));
    }

    private static bool IsCoherent(Evidence evidence, int pair)
    {
        (double Peak, double Chance)[] peaks = [.. evidence.Frames.Select(frame => PeaksOf(frame, pair))];
        (double excess, double error) = Tally.OverFrames(peaks.Select(one => one.Peak - one.Chance));
        return excess > Sureness * error && excess > LeastExcess * peaks.Average(one => one.Chance);
    }
}
