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
    /// <summary>How much a peak's height counts beside the logarithm of its votes. Chosen on simulated rooms.</summary>
    private const double StrengthWeight = 2;

    /// <summary>A further source needs this many votes and this share of all, or it is an echo of the first.</summary>
    private const double LeastFurtherVotes = 3, LeastFurtherShare = 0.05;

    private readonly DelayScores total = new(rig.Layout);
    private readonly Votes votes = new();
    private double? firstSeconds;
    private double lastSeconds;
    private long frameCount, leftOutSum;

    /// <summary>
    /// How well the first source's place fits the delays, from 0 to 1. Known once the rows are, and 1 without scores.
    /// </summary>
    public double Fit { get; private set; } = 1;

    public void Add(in Observation frame, List<TrackPoint> rows)
    {
        if (frame.IsSounding)
        {
            lastSeconds = Frame.SecondsAt(frame.Index);
            firstSeconds ??= lastSeconds;
            (frameCount, leftOutSum) = (frameCount + 1, leftOutSum + frame.LeftOutCount);
            TensorPrimitives.Add(total.Values, frame.Estimate.Scores.Values, total.Values);
            foreach (Proposal proposal in frame.Estimate.Proposals)
            {
                votes.Cast(proposal);
            }
        }
    }

    public void Finish(List<TrackPoint> rows)
    {
        if (firstSeconds is not { } start)
        {
            return;
        }

        List<Proposal> chosen = Choose(hasScores ? RankPeaks() : RankVotes());
        int spareRanges = Math.Max(0, rig.SpareRanges - (int)Math.Round((double)leftOutSum / frameCount));
        foreach ((int index, Proposal peak) in chosen.Index())
        {
            double won = votes.Near(peak.Position), rivals = chosen.Sum(other => votes.Near(other.Position)) - won;
            double fit = hasScores ? FitOf(peak, chosen) : 1;
            double confidence = Confidence.OfRest(won / (votes.Total - rivals), won, fit, peak.Covariance, spareRanges);
            rows.Add(new TrackPoint((start + lastSeconds) / 2, index + 1, peak.Position, confidence));
            Fit = index == 0 ? fit : Fit;
        }
    }

    private IEnumerable<Proposal> RankVotes() =>
        votes.Favourites().Select(place => new Proposal(place, rig.CovarianceAt(place), Strength: 0));

    private IEnumerable<Proposal> RankPeaks()
    {
        List<Proposal> peaks = [];
        new PeakSearch(rig).Find(total, sources, peaks);
        double Merit(Proposal peak) =>
            Math.Log(votes.Near(peak.Position) + 0.05) + (StrengthWeight * peak.Strength / (peaks[0].Strength + 1e-9));
        return peaks.OrderByDescending(Merit);
    }

    private List<Proposal> Choose(IEnumerable<Proposal> ranked)
    {
        List<Proposal> distinct = [];
        foreach (Proposal peak in ranked)
        {
            bool isNew = distinct.TrueForAll(other => other.Position.DistanceTo(peak.Position) >= 2 * Odds.HitMetres);
            if (isNew && distinct.Count < sources)
            {
                distinct.Add(peak);
            }
        }

        double least = Math.Max(LeastFurtherVotes, LeastFurtherShare * votes.Total);
        return [.. distinct.Where((peak, rank) => rank == 0 || votes.Near(peak.Position) > least)];
    }

    /// <summary>Frames vote for the best place even when it is a bad one, so the votes alone cannot show a wrong rig.</summary>
    private double FitOf(Proposal peak, List<Proposal> all)
    {
        var own = new DelayScores(rig.Layout);
        total.Values.CopyTo(own.Values, 0);
        double[] arrivals = new double[rig.ChannelCount];
        foreach (Proposal other in all.Where(other => other != peak))
        {
            rig.Arrivals(other.Position, arrivals);
            own.RemovePeak(arrivals);
        }

        rig.Arrivals(peak.Position, arrivals);
        return PlaceFit.Of(own, arrivals);
    }
}
