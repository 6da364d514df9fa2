using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>
/// The likeliest ways to thread the sources through the proposals so far. In each frame a source stays unseen, moves on to a
/// proposal, or starts anew at one. As in Viterbi's algorithm, of paths that end in the same sightings only the best goes on.
/// </summary>
internal sealed class PathBeam(int sources)
{
    // Gains and costs are in nats, and were chosen on simulated rooms. Frames overlap, so their evidence is weighted under 1.
    private const double DistanceWeight = 0.165, VaguenessWeight = 0.14;
    private const double FirstSourceCost = 3, FurtherSourceCost = 9;
    private const double MostMahalanobisSquared = 30;

    /// <summary>Paths this far behind the best, in nats, are dropped.</summary>
    private const double Hopeless = 25;

    /// <summary>With several sources a jump costs more than a new source, so that each keeps its number.</summary>
    private readonly double jumpCost = sources == 1 ? 6.25 : 12;

    private readonly int width = sources == 1 ? 32 : 96;
    private readonly Dictionary<ulong, Step> bestSteps = [];
    private readonly Dictionary<Sighting, int> fitOffsets = [];
    private readonly List<double> fits = [];
    private readonly List<Step> steps = [];
    private List<Path> paths = [new Path(new Sighting?[sources], 0)];

    /// <summary>Each source's latest sighting on the best path. Null for a source that has not appeared.</summary>
    public IReadOnlyList<Sighting?> Best => paths[0].Latest;

    public void Advance(long frame, List<Proposal> proposals)
    {
        fitOffsets.Clear();
        fits.Clear();
        for (int source = 0; source < sources; source++)
        {
            bestSteps.Clear();
            foreach (Path path in paths)
            {
                Branch(path, source, frame, proposals);
            }

            steps.Clear();
            steps.AddRange(bestSteps.Values);
            steps.Sort(static (a, b) => b.Score.CompareTo(a.Score));
            double top = steps[0].Score;
            IEnumerable<Step> hopeful = steps.Take(width).TakeWhile(step => step.Score > top - Hopeless);
            paths = [.. hopeful.Select(step => Take(step, source, frame, proposals, top))];
        }
    }

    /// <summary>Sums to the same key whichever source made which sighting, so that paths that only trade numbers merge.</summary>
    private static ulong Key(long frame, int rank)
    {
        ulong bits = (ulong)((frame * 64) + rank + 1) * 0x9E3779B97F4A7C15;
        return (bits ^ (bits >> 29)) * 0xBF58476D1CE4E5B9;
    }

    private static Path Take(Step step, int source, long frame, List<Proposal> proposals, double top)
    {
        Sighting?[] latest = step.From.Latest;
        if (step.Rank >= 0)
        {
            latest = [.. latest];
            latest[source] = new Sighting(frame, step.Rank, proposals[step.Rank], latest[source], step.IsStart);
        }

        return new Path(latest, step.Score - top);
    }

    /// <summary>
    /// What a path gains by a sighting. For a lone source even a very unlikely one gains a little, so that a run of them on
    /// one course makes a track. With several sources such a run is more often an echo of another, and must not.
    /// </summary>
    private double GainOf(double logOdds) => sources == 1
        ? Math.Max(1.67 + (0.625 * Math.Min(logOdds, 4.5)), 0.225 * (logOdds + 8.5))
        : 1.17 + (0.625 * Math.Min(logOdds, 3));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Branch(Path path, int source, long frame, List<Proposal> proposals)
    {
        ulong others = 0, taken = 0;
        for (int other = 0; other < sources; other++)
        {
            if (other != source && path.Latest[other] is { } sighting)
            {
                others += Key(sighting.FrameIndex, sighting.Rank);
                taken |= sighting.FrameIndex == frame ? 1UL << sighting.Rank : 0;
            }
        }

        Sighting? last = path.Latest[source];
        Offer(others + (last is null ? 0 : Key(last.FrameIndex, last.Rank)), new Step(path, -1, false, path.Score));
        if (last is null && source > 0 && path.Latest[source - 1] is null)
        {
            return;
        }

        int offset = last is null ? -1 : FitsOf(last, frame, proposals);
        double start = -(last is not null ? jumpCost : source == 0 ? FirstSourceCost : FurtherSourceCost);
        for (int rank = 0; rank < proposals.Count; rank++)
        {
            double fit = offset < 0 ? double.NegativeInfinity : fits[offset + rank];
            double gain = GainOf(proposals[rank].LogOdds);
            if ((taken & (1UL << rank)) == 0)
            {
                Offer(others + Key(frame, rank), new Step(path, rank, start > fit, path.Score + gain + Math.Max(start, fit)));
            }
        }
    }

    /// <summary>Where in <see cref="fits"/> the log-likelihoods of moving on from a sighting to each proposal are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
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

    private sealed record Path(Sighting?[] Latest, double Score);

    /// <summary>One source's move on a path. A rank of -1 leaves it unseen.</summary>
    private readonly record struct Step(Path From, int Rank, bool IsStart, double Score);
}
