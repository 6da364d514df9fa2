using System.Numerics.Tensors;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>
/// Finds inverted channels without any geometry. Sound and its echoes give a correlation peaks, so a pair whose troughs are the
/// deeper has one inverted channel.
/// </summary>
internal static class PolarityEstimate
{
    /// <summary>In standard errors.</summary>
    private const double Sureness = 3;

    /// <summary>The channels, at most half of them, whose polarity is clearly opposite to that of the rest.</summary>
    /// <param name="evidence">Plain correlations, since a network has never seen an inverted one.</param>
    /// <param name="channels">Those to compare.</param>
    public static int[] FindInverted(Evidence evidence, int[] channels)
    {
        (ChannelPair Pair, double[] Excess)[] pairs =
        [
            .. from entry in evidence.Layout.Pairs.Index()
               where channels.Contains(entry.Item.First) && channels.Contains(entry.Item.Second)
               select (entry.Item, Array.ConvertAll(evidence.Frames, frame => PeakOverTrough(frame.Scores.Row(entry.Index)))),
        ];

        // How sure it is that a channel agrees with the others, once some are turned over.
        double Agreement(int channel, int[] turned)
        {
            double[] sums = new double[evidence.FrameCount];
            var own = pairs.Where(one => one.Pair.First == channel || one.Pair.Second == channel);
            foreach ((ChannelPair pair, double[] excess) in own)
            {
                double sign = turned.Contains(pair.First) == turned.Contains(pair.Second) ? 1 : -1;
                TensorPrimitives.MultiplyAdd(excess, sign, sums, sums);
            }

            (double mean, double error) = Tally.OverFrames(sums);
            return error > 0 ? mean / error : 0;
        }

        int[] inverted = [];
        for (int step = 0; step < 2 * channels.Length && evidence.FrameCount > 0; step++)
        {
            int worst = channels.MinBy(channel => Agreement(channel, inverted));
            if (Agreement(worst, inverted) >= 0)
            {
                break;
            }

            inverted = inverted.Contains(worst) ? [.. inverted.Except([worst])] : [.. inverted, worst];
        }

        int[] fewer = 2 * inverted.Length > channels.Length ? [.. channels.Except(inverted)] : inverted;
        return [.. fewer.Where(channel => Agreement(channel, inverted) > Sureness).Order()];
    }

    private static double PeakOverTrough(ReadOnlySpan<float> row) => TensorPrimitives.Max(row) + TensorPrimitives.Min(row);
}
