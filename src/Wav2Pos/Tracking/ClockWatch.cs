using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>
/// Notices a channel that is out of step with the rest, as when its recorder drifts or started apart. The others still give a
/// confident track, but its own pairs no longer peak at that track's lags. It reads a few scores per pair, and so costs little.
/// </summary>
internal sealed class ClockWatch(Rig rig)
{
    /// <summary>Channels are judged over so many scored frames at a time: two to four seconds.</summary>
    private const int BlockFrames = 30;

    /// <summary>A network's peaks stand on a broad hill, which is read this far to each side.</summary>
    private const int HillSamples = 10;

    /// <summary>A channel is out of step in a block where its peaks are under this share of the median channel's.</summary>
    private const double LeastShare = 0.38;

    /// <summary>Furniture may hide a microphone for a while, so it takes this share of the blocks, and more than one.</summary>
    private const double MostBadBlocks = 0.4;

    private readonly double[] arrivals = new double[rig.ChannelCount];
    private readonly double[] heights = new double[rig.Positions.Length], sorted = new double[rig.Positions.Length];
    private readonly int[] pairCounts = new int[rig.Positions.Length], badBlocks = new int[rig.Positions.Length];
    private int frames, blocks;

    /// <summary>Names the channels that have been out of step for much of the time so far. Null if there are none.</summary>
    public string? Warning()
    {
        string[] names = [.. badBlocks.Index().Where(entry => entry.Item > Math.Max(1, MostBadBlocks * blocks))
            .Select(entry => rig.Channels[entry.Index]).Order().Select(channel => rig.Microphones[channel].Name)];
        return names.Length == 0 ? null
            : $"Out of step with the other microphones for much of the time: {string.Join(", ", names)}. If separate recorders "
                + "drift or start apart, line them up with 'wav2pos calibrate --free-clocks'. Otherwise run 'wav2pos check'.";
    }

    public void See(in Observation frame)
    {
        if (!frame.IsSounding || frame.Estimate.IsInterpolated || rig.SpareRanges == 0)
        {
            return;
        }

        rig.Arrivals(Proposal.Likeliest(frame.Estimate.Proposals).Position, arrivals);
        var leftOut = new ChannelSet(frame.Dead.Bits | frame.Copied.Bits);
        for (int pair = 0; pair < rig.Layout.Pairs.Length; pair++)
        {
            (int first, int second, _, int maxLag) = rig.Layout.Pairs[pair];
            if (second < heights.Length && first < heights.Length && !leftOut.Contains(first) && !leftOut.Contains(second))
            {
                double height = HeightAt(frame.Estimate.Scores, pair, arrivals[first] - arrivals[second], maxLag);
                (heights[first], heights[second]) = (heights[first] + height, heights[second] + height);
                (pairCounts[first], pairCounts[second]) = (pairCounts[first] + 1, pairCounts[second] + 1);
            }
        }

        if (++frames % BlockFrames == 0)
        {
            JudgeBlock();
        }
    }

    private static double HeightAt(DelayScores scores, int pair, double lag, int maxLag)
    {
        float At(double place) => scores.At(pair, Math.Clamp(place, -maxLag, maxLag)).Value;
        return At(lag) - ((At(lag - HillSamples) + At(lag + HillSamples)) / 2);
    }

    private void JudgeBlock()
    {
        for (int channel = 0; channel < heights.Length; channel++)
        {
            sorted[channel] = heights[channel] /= Math.Max(1, pairCounts[channel]);
        }

        Array.Sort(sorted);
        for (int channel = 0; channel < heights.Length; channel++)
        {
            bool isLive = pairCounts[channel] >= BlockFrames;
            badBlocks[channel] += isLive && heights[channel] < LeastShare * sorted[sorted.Length / 2] ? 1 : 0;
        }

        blocks++;
        Array.Clear(heights);
        Array.Clear(pairCounts);
    }
}
