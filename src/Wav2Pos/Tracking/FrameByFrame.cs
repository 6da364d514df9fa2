using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>Each frame's own estimate. Several sources are numbered by their odds, afresh in each frame.</summary>
internal sealed class FrameByFrame(int sources) : ITrackBuilder
{
    /// <summary>The odds are learned on pauses too, and are this much better while a source sounds.</summary>
    private const double SoundingLogOdds = 0.45;

    /// <summary>
    /// The place with the least expected distance to a single source: the proposals' median, weighted by their chances.
    /// That is the best proposal when it is likelier than the rest together, and a hedge between them when it is not.
    /// </summary>
    public static TrackPoint Estimate(long frame, IReadOnlyList<Proposal> proposals)
    {
        Proposal best = proposals.MaxBy(proposal => proposal.LogOdds);
        Point3 median = best.Position;
        if (best.Probability < 0.3)
        {
            for (int step = 0; step < 12; step++)
            {
                // Weiszfeld's iteration. The floor under the distances lets it leave a proposal.
                (Point3 sum, double total) = (default, 0);
                foreach (Proposal proposal in proposals)
                {
                    double weight = proposal.Probability / Math.Max(proposal.Position.DistanceTo(median), step < 3 ? 0.5 : 0.02);
                    (sum, total) = (sum + (proposal.Position * weight), total + weight);
                }

                median = sum / total;
            }
        }

        double mass = Math.Max(1, proposals.Sum(proposal => proposal.Probability));
        double near = proposals.Where(proposal => proposal.Position.DistanceTo(median) < Odds.HitMetres)
            .Sum(ChanceOfHit);
        double confidence = Odds.ToProbability(Odds.FromProbability(near / mass) + SoundingLogOdds);
        return new TrackPoint(Frame.SecondsAt(frame), 1, median, confidence);
    }

    public void Add(Observation frame, List<TrackPoint> rows)
    {
        if (frame.IsSounding && sources == 1)
        {
            rows.Add(Estimate(frame.Index, frame.Estimate.Proposals));
        }
        else if (frame.IsSounding)
        {
            double seconds = Frame.SecondsAt(frame.Index);
            rows.AddRange(frame.Estimate.Proposals.OrderByDescending(proposal => proposal.LogOdds).Take(sources)
                .Where((proposal, rank) => rank == 0 || proposal.Probability > 0.5)
                .Select((proposal, rank) => new TrackPoint(seconds, rank + 1, proposal.Position, ChanceOfHit(proposal))));
        }
    }

    public void Finish(List<TrackPoint> rows)
    {
    }

    private static double ChanceOfHit(Proposal proposal) => proposal.Probability * Odds.OfHit(proposal.Covariance);
}
