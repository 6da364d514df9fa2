using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Search;
using static System.FormattableString;

namespace Wav2Pos.Tracking;

/// <summary>Watches frames and rows go by, and says at the end what makes the track doubtful.</summary>
internal sealed class TrackWarnings(Rig rig, Action<string>? warn)
{
    // Sound rigs in simulated rooms mostly stay on the right side of these.
    private const double LowConfidence = 0.5, LowFrameProbability = 0.33, PoorFit = 0.6, MostShareAtEdge = 0.15;

    private const string RunCheck =
        "Run 'wav2pos check' with the same files to test the microphones' order, positions and clocks. "
        + "Separate recorders need 'wav2pos calibrate --free-clocks' first.";

    private readonly ClockWatch clocks = new(rig);
    private long soundingFrames, rowCount, rowsAtEdge;
    private double bestProbabilitySum, confidenceSum;

    public void See(in Observation frame)
    {
        clocks.See(frame);
        if (frame.IsSounding)
        {
            soundingFrames++;
            bestProbabilitySum += Proposal.Likeliest(frame.Estimate.Proposals).Probability;
        }
    }

    public void ForgetFrames() => (soundingFrames, bestProbabilitySum) = (0, 0);

    public void See(TrackPoint row, bool isAtEdge)
    {
        rowsAtEdge += isAtEdge ? 1 : 0;
        confidenceSum += row.Confidence;
        rowCount++;
    }

    /// <param name="isExplained">Whether another warning has already said why there is no good track.</param>
    /// <param name="fit">For a source at rest, how well its place fits the delays.</param>
    public void Finish(bool isExplained, double fit)
    {
        if (Doubt(isExplained, fit) is { } doubt)
        {
            warn?.Invoke(doubt);
        }

        if (clocks.Warning() is { } outOfStep)
        {
            warn?.Invoke(outOfStep);
        }

        if (rowsAtEdge > MostShareAtEdge * rowCount)
        {
            (Point3 min, Point3 max) = (rig.Bounds.Min + rig.Origin, rig.Bounds.Max + rig.Origin);
            warn?.Invoke($"The source presses against the edge of the search box, {min} to {max}, "
                + $"in {100 * rowsAtEdge / rowCount} % of the rows. It may lie outside, so those rows have a low confidence. "
                + "Give a larger box with --room or --bounds.");
        }
    }

    /// <summary>Rounded down, so that a figure never reads as the limit that it is under.</summary>
    private static string Under(double value) => Invariant($"{Math.Floor(100 * value) / 100:0.00}");

    private string? Doubt(bool isExplained, double fit)
    {
        if (rowCount == 0)
        {
            return isExplained
                ? "Nothing else can be placed, so the track is empty."
                : "The microphones share no sound that can be placed, so the track is empty. "
                    + "If they should, run 'wav2pos check', or 'wav2pos calibrate --free-clocks' for separate recorders.";
        }

        // A few microphones of a wrong rig can agree on a smooth track, so the frames' own odds count too.
        (double ofRows, double ofFrames) = (confidenceSum / rowCount, bestProbabilitySum / soundingFrames);
        return fit < PoorFit ? $"The best place fits badly: it explains only {(int)(100 * fit)} % of the delays that were heard. "
                + $"If the source moved, leave out --static. {RunCheck}"
            : ofRows < LowConfidence ? $"Confidence stays low: its mean is {Under(ofRows)}. {RunCheck}"
            : ofFrames < LowFrameProbability
                ? $"Single frames are weak: their best place is right with a mean probability of {Under(ofFrames)}, "
                    + $"so the track rests on smoothing. {RunCheck}"
            : null;
    }
}
