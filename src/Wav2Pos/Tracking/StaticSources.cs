using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>
/// One position per source for a whole recording, timed at the middle of its sound. Delay scores summed over all frames show
/// peaks too weak for any one frame; the frames' own proposals then vote among those peaks.
/// </summary>
internal sealed class StaticSources(Rig rig, int sources, bool hasScores) : ITrackBuilder
{
    /// <summary>Votes are pooled in cubes of this side, which bounds the memory.</summary>
    private const double BallotMetres = 0.1;

    private const int MostBallots = 20_000;

    /// <summary>In simulation the votes choose better than the summed scores, which only break near ties.</summary>
    private const double StrengthWeight = 2;

    private readonly DelayScores total = new(rig.Layout);
    private readonly DelayScores invertedTotal = new(rig.Layout);
    private readonly Dictionary<(int, int, int), (Point3 Sum, double Weight)> ballots = [];
    private double firstSeconds = double.NaN;
    private double lastSeconds;
    private int frameCount;

    public void Add(Frame frame, List<TrackPoint> rows)
    {
        if (!frame.IsSounding)
        {
            return;
        }

        lastSeconds = Frame.SecondsAt(frame.Index);
        firstSeconds = frameCount++ == 0 ? lastSeconds : firstSeconds;
        TensorPrimitives.Add(total.Values, frame.Scores.Values, total.Values);
        TensorPrimitives.Add(invertedTotal.Values, frame.InvertedScores!.Values, invertedTotal.Values);
        foreach (Proposal proposal in frame.Proposals)
        {
            Point3 cube = proposal.Position / BallotMetres;
            (int, int, int) key = ((int)Math.Floor(cube.X), (int)Math.Floor(cube.Y), (int)Math.Floor(cube.Z));
            if (ballots.TryGetValue(key, out (Point3 Sum, double Weight) ballot) || ballots.Count < MostBallots || proposal.Probability > 0.3)
            {
                ballots[key] = (ballot.Sum + (proposal.Position * proposal.Probability), ballot.Weight + proposal.Probability);
            }
        }
    }

    public void Finish(List<TrackPoint> rows)
    {
        if (frameCount == 0)
        {
            return;
        }

        (Point3 Position, double Weight)[] votes = [.. ballots.Values.Select(ballot => (ballot.Sum / ballot.Weight, ballot.Weight))];
        IEnumerable<(Point3 Position, double Weight)> Near(Point3 place) => votes.Where(vote => vote.Position.DistanceTo(place) < Odds.HitMetres);
        List<Proposal> peaks = [];
        if (hasScores)
        {
            var search = new PeakSearch(rig);
            search.Find(total, sources, peaks);
            search.Find(Polarity.Mend(rig, total, invertedTotal, peaks[0]), sources, peaks);
        }
        else
        {
            peaks.AddRange(votes.OrderByDescending(vote => vote.Weight).Take(32)
                .Select(vote => Near(vote.Position).Aggregate((a, b) => (Point3.Lerp(a.Position, b.Position, b.Weight / (a.Weight + b.Weight)), a.Weight + b.Weight)))
                .Select(mean => new Proposal(mean.Position, rig.CovarianceAt(mean.Position), Strength: 1)));
        }

        double strongest = peaks.Max(peak => peak.Strength) + 1e-9, cast = votes.Sum(vote => vote.Weight);
        var ranked = peaks.Select(peak => (Peak: peak, Votes: Near(peak.Position).Sum(vote => vote.Weight)))
            .OrderByDescending(entry => Math.Log(entry.Votes + 0.05) + (StrengthWeight * entry.Peak.Strength / strongest)).ToList();
        for (int source = 1; source <= sources && ranked is [var (peak, won), ..]; source++)
        {
            // A further source must have sounded clearly for some frames, or it is an echo of the first.
            if (source == 1 || won > Math.Max(3, 0.05 * cast))
            {
                double share = won / (sources == 1 ? cast : won), confidence = Math.Min(1, share / 0.55) * (1 - Math.Exp(-1.5 * won));
                rows.Add(new TrackPoint((firstSeconds + lastSeconds) / 2, source, peak.Position, confidence * Odds.OfHit(peak.Covariance)));
            }

            ranked.RemoveAll(entry => entry.Peak.Position.DistanceTo(peak.Position) < 2 * Odds.HitMetres);
        }
    }
}
