using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>
/// One position per source for a whole recording, timed at the middle of its sound. Delay scores summed over all frames show
/// peaks too weak for any one frame; the frames' own proposals then vote among those peaks.
/// </summary>
internal sealed class StaticSources(Rig rig, int sources, bool hasScores) : ITrackBuilder
{
    private readonly DelayScores total = new(rig.Layout);
    private readonly Votes votes = new();
    private double? firstSeconds;
    private double lastSeconds;

    public void Add(Observation frame, List<TrackPoint> rows)
    {
        if (frame.IsSounding)
        {
            lastSeconds = Frame.SecondsAt(frame.Index);
            firstSeconds ??= lastSeconds;
            TensorPrimitives.Add(total.Values, frame.Estimate.Scores.Values, total.Values);
            frame.Estimate.Proposals.ForEach(votes.Cast);
        }
    }

    public void Finish(List<TrackPoint> rows)
    {
        List<Proposal> ranked = firstSeconds is null ? [] : hasScores ? RankPeaks()
            : [.. votes.Favourites().Select(place => new Proposal(place, rig.CovarianceAt(place), Strength: 0))];
        for (int source = 1; source <= sources && ranked is [Proposal peak, ..]; source++)
        {
            // A further source must have sounded clearly for some frames, or it is an echo of the first.
            double won = votes.Near(peak.Position), share = sources == 1 ? won / votes.Total : 1;
            if (source == 1 || won > Math.Max(3, 0.05 * votes.Total))
            {
                double confidence = Math.Min(1, share / 0.55) * (1 - Math.Exp(-1.5 * won)) * Odds.OfHit(peak.Covariance);
                rows.Add(new TrackPoint((firstSeconds!.Value + lastSeconds) / 2, rows.Count + 1, peak.Position, confidence));
            }

            ranked.RemoveAll(other => other.Position.DistanceTo(peak.Position) < 2 * Odds.HitMetres);
        }
    }

    private List<Proposal> RankPeaks()
    {
        var search = new PeakSearch(rig);
        List<Proposal> peaks = [];
        search.Find(total, sources, peaks);

        double strengthWeight = 2;
        double Merit(Proposal peak) =>
            Math.Log(votes.Near(peak.Position) + 0.05) + (strengthWeight * peak.Strength / (peaks[0].Strength + 1e-9));
        return [.. peaks.OrderByDescending(Merit)];
    }
}
