using System.Runtime.InteropServices;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>Each frame's own estimate. Several sources are numbered by their odds, afresh in each frame.</summary>
internal sealed class FrameByFrame(int sources) : ITrackBuilder
{
    /// <summary>A proposal that is likelier than this is taken as it is.</summary>
    private const double LikelyProbability = 0.3;

    /// <summary>
    /// The place with the least expected distance to a single source: the proposals' median, weighted by their chances.
    /// That is the best proposal when it is likelier than the rest together, and a hedge between them when it is not.
    /// </summary>
    public static TrackPoint Estimate(long frame, List<Proposal> proposals)
    {
        Proposal best = Proposal.Likeliest(proposals);
        Point3 place = best.Probability < LikelyProbability ? Median(proposals, best.Position) : best.Position;
        double all = 0, near = 0;
        foreach (Proposal proposal in proposals)
        {
            all += proposal.Probability;
            near += proposal.Position.DistanceTo(place) < Odds.HitMetres ? ChanceOfHit(proposal) : 0;
        }

        return new TrackPoint(Frame.SecondsAt(frame), 1, place, Confidence.OfFrame(near / Math.Max(1, all)));
    }

    public void Add(in Observation frame, List<TrackPoint> rows)
    {
        if (frame.IsSounding && sources == 1)
        {
            rows.Add(Estimate(frame.Index, frame.Estimate.Proposals));
        }
        else if (frame.IsSounding)
        {
            Span<Proposal> ranked = stackalloc Proposal[frame.Estimate.Proposals.Count];
            CollectionsMarshal.AsSpan(frame.Estimate.Proposals).CopyTo(ranked);
            ranked.Sort(static (a, b) => b.LogOdds.CompareTo(a.LogOdds));
            for (int rank = 0; rank < Math.Min(sources, ranked.Length) && (rank == 0 || ranked[rank].Probability > 0.5); rank++)
            {
                Proposal proposal = ranked[rank];
                rows.Add(new TrackPoint(Frame.SecondsAt(frame.Index), rank + 1, proposal.Position, ChanceOfHit(proposal)));
            }
        }
    }

    public void Finish(List<TrackPoint> rows)
    {
    }

    /// <summary>By Weiszfeld's iteration. The floor under the distances lets it leave a proposal.</summary>
    private static Point3 Median(List<Proposal> proposals, Point3 start)
    {
        Point3 median = start;
        for (int step = 0; step < 12; step++)
        {
            double leastMetres = step < 3 ? 0.5 : 0.02;
            (Point3 sum, double total) = (default, 0);
            foreach (Proposal proposal in proposals)
            {
                double weight = proposal.Probability / Math.Max(proposal.Position.DistanceTo(median), leastMetres);
                (sum, total) = (sum + (proposal.Position * weight), total + weight);
            }

            median = sum / total;
        }

        return median;
    }

    private static double ChanceOfHit(Proposal proposal) => proposal.Probability * Odds.OfHit(proposal.Covariance);
}
