using Wav2Pos.Search;

namespace Wav2Pos.Evaluation;

/// <summary>How far a track is from the truth, at each instant when a true source is active.</summary>
/// <remarks>
/// An instant is matched with the rows nearest in time. An error is cut at 3 m, and an instant with no row within 0.15 s
/// counts as 3 m, so leaving hard frames out does not pay. With several true sources, each takes the nearest reported one.
/// </remarks>
public sealed class TrackScore
{
    internal const double CutMetres = 3;
    private const double ReachSeconds = 0.15;

    private readonly Lazy<Identities> identities;

    /// <summary>Scores a track, whose rows may be in any order.</summary>
    public TrackScore(IEnumerable<TrackPoint> track, IEnumerable<TruthPoint> truth)
    {
        TruthPoint[] instants = [.. truth];
        int sources = instants.DistinctBy(instant => instant.Source).Count();
        TrackPoint[][] frames =
            [.. track.GroupBy(row => row.TimeSeconds).OrderBy(rows => rows.Key).Select(rows => rows.ToArray())];
        HasSeveralSources = sources > 1 || frames.SelectMany(rows => rows).DistinctBy(row => row.Source).Skip(1).Any();
        identities = new(() => new Identities(frames, instants));
        double[] times = [.. frames.Select(rows => rows[0].TimeSeconds)];
        Matches = [.. instants.Where(instant => instant.Active).Select(instant =>
        {
            int after = Array.BinarySearch(times, instant.TimeSeconds) is var place && place < 0 ? ~place : place;
            double Gap(int frame) =>
                frame >= 0 && frame < times.Length ? Math.Abs(times[frame] - instant.TimeSeconds) : double.PositiveInfinity;
            int nearest = Gap(after - 1) <= Gap(after) ? after - 1 : after;
            return (instant, Gap(nearest) <= ReachSeconds
                ? frames[nearest].Take(sources).MinBy(row => row.Position.DistanceTo(instant.Position))
                : (TrackPoint?)null);
        })];
        ErrorsMetres =
            [.. Matches.Select(match => Math.Min(CutMetres, match.Row?.Position.DistanceTo(match.Truth.Position) ?? CutMetres))];
    }

    /// <summary>One for each active row of the truth, in its order.</summary>
    public IReadOnlyList<double> ErrorsMetres { get; }

    /// <summary>The mean absolute error. NaN if no source is ever active.</summary>
    public double MeanMetres => ErrorsMetres.Sum() / ErrorsMetres.Count;

    /// <summary>The share of errors under 30 cm.</summary>
    public double Accuracy => (double)ErrorsMetres.Count(error => error < Odds.HitMetres) / ErrorsMetres.Count;

    /// <summary>How often a sounding source came to be followed, within 50 cm, under another number than before.</summary>
    public int IdentitySwitches => identities.Value.Switches;

    /// <summary>How many of the track's source numbers follow no true source of their own in most of their rows.</summary>
    public int FalseTracks => identities.Value.FalseTracks;

    internal bool HasSeveralSources { get; }

    /// <summary>Each active instant with the row that answers it, if any.</summary>
    internal IReadOnlyList<(TruthPoint Truth, TrackPoint? Row)> Matches { get; }
}
