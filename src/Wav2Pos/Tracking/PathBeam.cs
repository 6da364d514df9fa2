using System.Runtime.InteropServices;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>
/// The likeliest ways to thread the sources through the proposals so far. In each frame a source stays unseen, moves on to a
/// proposal, or starts anew at one. As in Viterbi's algorithm, of paths that end in the same sightings only the best goes on.
/// </summary>
internal sealed class PathBeam
{
    // Gains and costs are in nats, and were chosen on simulated rooms. Frames overlap, so their evidence is weighted under 1.
    private const double DistanceWeight = 0.25, VaguenessWeight = 0.14;
    private const double FirstSourceCost = 3, FurtherSourceCost = 9;
    private const double MostMahalanobisSquared = 30;

    /// <summary>With several sources a jump costs more than a new source, so that each keeps its number.</summary>
    private const double LoneJumpCost = 6.25, SharedJumpCost = 12;

    /// <summary>A sighting gains its log-odds, up to a limit, times this weight, and a bonus.</summary>
    private const double OddsWeight = 0.625, LoneMostLogOdds = 4.5, LoneBonus = 1.67, SharedMostLogOdds = 3, SharedBonus = 1.17;

    /// <summary>For a lone source the gain falls more slowly among unlikely sightings, and ends at these log-odds.</summary>
    private const double UnlikelyWeight = 0.225, WorthlessLogOdds = -7.5;

    /// <summary>Paths this far behind the best, in nats, are dropped.</summary>
    private const double Hopeless = 25;

    private readonly Rig rig;
    private readonly int sources, width;
    private readonly SightingPool pool = new();
    private readonly Dictionary<ulong, Step> bestSteps = [];
    private readonly Dictionary<Sighting, int> fitOffsets = [];
    private readonly List<double> fits = [];
    private readonly List<Step> steps = [];

    /// <summary>[path]: best first, and relative to the best.</summary>
    private readonly double[] scores;

    /// <summary>[path, source]: the latest sightings, and room for the next ones.</summary>
    private Sighting?[] latest, next;

    private int pathCount = 1;

    public PathBeam(Rig rig, int sources)
    {
        (this.rig, this.sources, width) = (rig, sources, sources == 1 ? 32 : 96);
        (scores, latest, next) = (new double[width], new Sighting?[width * sources], new Sighting?[width * sources]);
    }

    /// <summary>Each source's latest sighting on the best path. Null for a source that has not appeared.</summary>
    public ReadOnlySpan<Sighting?> Best => LatestOf(0);

    public void Advance(long frame, List<Proposal> proposals)
    {
        pool.Reserve(width * sources, latest.AsSpan(0, pathCount * sources));
        fitOffsets.Clear();
        fits.Clear();
        for (int source = 0; source < sources; source++)
        {
            bestSteps.Clear();
            for (int path = 0; path < pathCount; path++)
            {
                Branch(path, source, frame, proposals);
            }

            TakeBestSteps(source, frame, proposals);
        }
    }

    /// <summary>Sums to the same key whichever source made which sighting, so that paths that only trade numbers merge.</summary>
    private static ulong Key(long frame, int rank)
    {
        ulong bits = (ulong)((frame * 64) + rank + 1) * 0x9E3779B97F4A7C15;
        return (bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9;
    }

    private Span<Sighting?> LatestOf(int path) => latest.AsSpan(path * sources, sources);

    private void TakeBestSteps(int source, long frame, List<Proposal> proposals)
    {
        steps.Clear();
        foreach (Step step in bestSteps.Values)
        {
            steps.Add(step);
        }

        steps.Sort(static (a, b) => b.Score.CompareTo(a.Score));
        double top = steps[0].Score;
        for (pathCount = 0; pathCount < Math.Min(width, steps.Count) && steps[pathCount].Score > top - Hopeless; pathCount++)
        {
            Step step = steps[pathCount];
            Span<Sighting?> path = next.AsSpan(pathCount * sources, sources);
            LatestOf(step.From).CopyTo(path);
            scores[pathCount] = step.Score - top;
            if (step.Rank >= 0)
            {
                Sighting sighting = pool.Take();
                sighting.Set(rig, frame, step.Rank, proposals[step.Rank], path[source], step.IsStart);
                path[source] = sighting;
            }
        }

        (latest, next) = (next, latest);
    }

    /// <summary>
    /// What a path gains by a sighting. For a lone source even a very unlikely one gains a little, so that a run of them on
    /// one course makes a track. With several sources such a run is more often an echo of another, and must not.
    /// </summary>
    private double GainOf(double logOdds)
    {
        if (sources > 1)
        {
            return SharedBonus + (OddsWeight * Math.Min(logOdds, SharedMostLogOdds));
        }

        double ifLikely = LoneBonus + (OddsWeight * Math.Min(logOdds, LoneMostLogOdds));
        double ifUnlikely = UnlikelyWeight * (logOdds - WorthlessLogOdds);
        return Math.Max(ifLikely, ifUnlikely);
    }

    private void Branch(int path, int source, long frame, List<Proposal> proposals)
    {
        Span<Sighting?> ends = LatestOf(path);
        ulong others = 0, taken = 0;
        for (int other = 0; other < sources; other++)
        {
            if (other != source && ends[other] is { } sighting)
            {
                others += Key(sighting.FrameIndex, sighting.Rank);
                taken |= sighting.FrameIndex == frame ? 1UL << sighting.Rank : 0;
            }
        }

        Sighting? last = ends[source];
        Offer(others + (last is null ? 0 : Key(last.FrameIndex, last.Rank)), new Step(path, -1, false, scores[path]));
        if (last is null && source > 0 && ends[source - 1] is null)
        {
            return;
        }

        int offset = last is null ? -1 : FitsOf(last, frame, proposals);
        double jumpCost = sources == 1 ? LoneJumpCost : SharedJumpCost;
        double start = -(last is not null ? jumpCost : source == 0 ? FirstSourceCost : FurtherSourceCost);
        for (int rank = 0; rank < proposals.Count; rank++)
        {
            double fit = offset < 0 ? double.NegativeInfinity : fits[offset + rank];
            double score = scores[path] + GainOf(proposals[rank].LogOdds) + Math.Max(start, fit);
            if ((taken & (1UL << rank)) == 0)
            {
                Offer(others + Key(frame, rank), new Step(path, rank, IsStart: start > fit, score));
            }
        }
    }

    /// <summary>Where in <see cref="fits"/> the log-likelihoods of moving on from a sighting to each proposal are.</summary>
    private int FitsOf(Sighting last, long frame, List<Proposal> proposals)
    {
        if (fitOffsets.TryAdd(last, fits.Count))
        {
            Motion expected = last.BeliefAt(frame);
            foreach (Proposal proposal in proposals)
            {
                // Measured against the proposal's own uncertainty, so that the costs mean the same for every array.
                Matrix3 own = Sighting.CovarianceOf(proposal), spread = expected.Spread(own);
                double distance = spread.Inverse().Form(proposal.Position - expected.Position);
                double vagueness = Math.Log(spread.Determinant / own.Determinant);
                double cost = (DistanceWeight * distance) + (VaguenessWeight * vagueness);
                fits.Add(distance > MostMahalanobisSquared ? double.NegativeInfinity : -cost);
            }
        }

        return fitOffsets[last];
    }

    private void Offer(ulong key, Step step)
    {
        ref Step best = ref CollectionsMarshal.GetValueRefOrAddDefault(bestSteps, key, out bool exists);
        best = exists && best.Score >= step.Score ? best : step;
    }

    /// <summary>One source's move on a path. A rank of -1 leaves it unseen.</summary>
    private readonly record struct Step(int From, int Rank, bool IsStart, double Score);
}
