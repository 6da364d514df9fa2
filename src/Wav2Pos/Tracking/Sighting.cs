using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>A proposal that a path takes to be its source, linked to the one before. Paths share their common past.</summary>
internal sealed class Sighting
{
    private const double LeastErrorMetres = 0.01;

    /// <param name="frame">The frame's index.</param>
    /// <param name="rank">The proposal's place in its frame.</param>
    /// <param name="proposal">What was seen.</param>
    /// <param name="previous">The source's last sighting, if any.</param>
    /// <param name="isStart">Whether the source appears or jumps here, so that its past says nothing of its position.</param>
    public Sighting(long frame, int rank, in Proposal proposal, Sighting? previous, bool isStart)
    {
        (FrameIndex, Rank, Previous, IsStart) = (frame, rank, previous, isStart);
        (Position, Covariance, Probability) = (proposal.Position, CovarianceOf(proposal), proposal.Probability);
        Belief = (isStart ? Motion.Near(Position) : previous!.BeliefAt(frame)).Given(Position, Covariance);
    }

    public long FrameIndex { get; }

    public int Rank { get; }

    /// <summary>Cut once it is too old to matter, which keeps the memory flat.</summary>
    public Sighting? Previous { get; set; }

    public bool IsStart { get; }

    public Point3 Position { get; }

    public Matrix3 Covariance { get; }

    public double Probability { get; }

    /// <summary>Given this sighting and all before it.</summary>
    public Motion Belief { get; }

    /// <summary>A doubtful proposal counts for less.</summary>
    public static Matrix3 CovarianceOf(in Proposal proposal) =>
        (proposal.Covariance + Matrix3.Diagonal(LeastErrorMetres * LeastErrorMetres)) * (1.7 - (0.7 * proposal.Probability));

    public Motion BeliefAt(long frame) => Belief.After((frame - FrameIndex) * Frame.HopSeconds);
}
