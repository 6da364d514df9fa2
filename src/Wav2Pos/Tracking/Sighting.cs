using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>
/// A proposal that a path takes to be its source, linked to the one before. Paths share their common past. Sightings come from a
/// <see cref="SightingPool"/>, and are reused once no path leads to them.
/// </summary>
internal sealed class Sighting
{
    private const double LeastErrorMetres = 0.01;

    /// <summary>The factor on the covariance of a proposal that is surely wrong. Chosen on simulated rooms.</summary>
    private const double DoubtfulFactor = 1.7;

    public long FrameIndex { get; private set; }

    /// <summary>The proposal's place in its frame.</summary>
    public int Rank { get; private set; }

    /// <summary>Cut once it is too old to matter, which keeps the memory flat.</summary>
    public Sighting? Previous { get; set; }

    /// <summary>Whether the source appears or jumps here, so that its past says nothing of its position.</summary>
    public bool IsStart { get; private set; }

    public Point3 Position { get; private set; }

    public Matrix3 Covariance { get; private set; }

    public double Probability { get; private set; }

    /// <summary>Its squared Mahalanobis distance from where the path was heading.</summary>
    public double Surprise { get; private set; }

    /// <summary>Given this sighting and all before it.</summary>
    public Motion Belief { get; private set; }

    /// <summary>The pool's mark on those that it must keep.</summary>
    public bool IsReachable { get; set; }

    /// <summary>A doubtful proposal counts for less.</summary>
    public static Matrix3 CovarianceOf(in Proposal proposal)
    {
        Matrix3 floored = proposal.Covariance + Matrix3.Diagonal(LeastErrorMetres * LeastErrorMetres);
        return floored * double.Lerp(DoubtfulFactor, 1, proposal.Probability);
    }

    public void Set(Rig rig, long frame, int rank, in Proposal proposal, Sighting? previous, bool isStart)
    {
        (FrameIndex, Rank, Previous, IsStart) = (frame, rank, previous, isStart);
        (Position, Covariance, Probability) = (proposal.Position, CovarianceOf(proposal), proposal.Probability);
        Motion expected = isStart ? Motion.Near(Position) : previous!.BeliefAt(frame);

        // A place near a compact array always seems surer than a far one, which would draw the path inwards. So the sighting is
        // as sure as one would be where the path expects it.
        if (rig.Shape.IsCompact && !isStart)
        {
            Covariance *= rig.CovarianceAt(expected.Position).Trace / rig.CovarianceAt(Position).Trace;
        }

        Surprise = expected.Spread(Covariance).Inverse().Form(Position - expected.Position);
        Belief = expected.Given(Position, Covariance);
    }

    public Motion BeliefAt(long frame) => Belief.After((frame - FrameIndex) * Frame.HopSeconds);
}

/// <summary>Hands out sightings and takes back those that no path leads to, so that tracking makes no garbage.</summary>
internal sealed class SightingPool
{
    private readonly List<Sighting> all = [];
    private readonly Stack<Sighting> free = [];

    public Sighting Take() => free.Pop();

    /// <summary>Makes sure that so many can be taken.</summary>
    /// <param name="count">How many.</param>
    /// <param name="latest">The ends of all paths.</param>
    public void Reserve(int count, ReadOnlySpan<Sighting?> latest)
    {
        if (free.Count >= count)
        {
            return;
        }

        foreach (Sighting? end in latest)
        {
            for (Sighting? sighting = end; sighting is { IsReachable: false }; sighting = sighting.Previous)
            {
                sighting.IsReachable = true;
            }
        }

        free.Clear();
        foreach (Sighting sighting in all)
        {
            if (!sighting.IsReachable)
            {
                free.Push(sighting);
            }

            sighting.IsReachable = false;
        }

        // With room to spare, the sweep is rare.
        while (free.Count < 8 * count)
        {
            all.Add(new Sighting());
            free.Push(all[^1]);
        }
    }
}
