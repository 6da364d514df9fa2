using Wav2Pos.Geometry;
using Wav2Pos.Methods;

namespace Wav2Pos.Tracking;

/// <summary>Watches frames and rows go by, and says what makes the track doubtful.</summary>
internal sealed class TrackReview(Rig rig, Action<string>? warn)
{
    /// <summary>A channel is called dead after 5 s, so that live input hears of it too.</summary>
    private const int DeadAfterFrames = 80;

    private const double EdgeMetres = 0.03;

    private readonly int[] deadFrames = new int[rig.ChannelCount];
    private readonly bool[] isReported = new bool[rig.ChannelCount];
    private int audibleFrames;
    private int soundingFrames;
    private double bestProbabilitySum;
    private long rowCount;
    private long rowsAtEdge;
    private double confidenceSum;

    public void Start()
    {
        foreach (string warning in rig.Shape.Warnings())
        {
            warn?.Invoke($"{rig.Microphones.Origin}: {warning}");
        }
    }

    public void See(Observation frame)
    {
        audibleFrames += frame.Activity == Activity.Silent ? 0 : 1;
        if (frame.IsSounding)
        {
            soundingFrames++;
            bestProbabilitySum += frame.Estimate.Proposals.Max(proposal => proposal.Probability);
        }

        for (int channel = 0; channel < rig.Positions.Length && frame.Activity != Activity.Silent; channel++)
        {
            deadFrames[channel] = !frame.Dead.Contains(channel) ? 0 : deadFrames[channel] + 1;
            ReportIfDead(channel, DeadAfterFrames);
        }
    }

    public void See(TrackPoint row)
    {
        Point3 margins = Point3.Min(row.Position - rig.Bounds.Min, rig.Bounds.Max - row.Position), size = rig.Bounds.Size;
        bool Presses(int axis) => size[axis] > 4 * EdgeMetres && margins[axis] < EdgeMetres;
        rowsAtEdge += Presses(0) || Presses(1) || Presses(2) ? 1 : 0;
        confidenceSum += row.Confidence;
        rowCount++;
    }

    public void Finish()
    {
        for (int channel = 0; channel < rig.Positions.Length; channel++)
        {
            ReportIfDead(channel, Math.Max(1, audibleFrames / 2));
        }

        if (rowCount == 0)
        {
            warn?.Invoke("The microphones share no sound that can be placed, so the track is empty. "
                + "If they should, run 'wav2pos check'.");
        }
        else if (confidenceSum < 0.5 * rowCount || bestProbabilitySum < 0.33 * soundingFrames)
        {
            // A few microphones of a wrong rig can agree on a smooth track, so the frames' own odds count too.
            (double ofRows, double ofFrames) = (confidenceSum / rowCount, bestProbabilitySum / soundingFrames);
            warn?.Invoke(FormattableString.Invariant($"Confidence stays low: {ofRows:0.00} for rows, {ofFrames:0.00} for frames.")
                + " Run 'wav2pos check' with the same files to test the microphones' order, positions and clocks.");
        }

        if (rowsAtEdge > 0.15 * rowCount)
        {
            (Point3 min, Point3 max) = (rig.Bounds.Min + rig.Origin, rig.Bounds.Max + rig.Origin);
            warn?.Invoke($"The source presses against the edge of the search box, {min} to {max}, "
                + $"in {100 * rowsAtEdge / rowCount} % of the rows, and may lie outside it. "
                + "Give a larger one with --room or --bounds.");
        }
    }

    private void ReportIfDead(int channel, int frames)
    {
        if (deadFrames[channel] >= frames && !isReported[channel])
        {
            isReported[channel] = true;
            string name = rig.Microphones[rig.Channels[channel]].Name;
            warn?.Invoke($"The channel of {name} is dead, and is left out for as long as it is. Check its cable and gain.");
        }
    }
}
