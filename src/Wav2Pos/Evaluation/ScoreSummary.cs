using Wav2Pos.Dsp;
using Wav2Pos.Search;

namespace Wav2Pos.Evaluation;

/// <summary>The figures of one method over one or more takes, with every active instant counting alike.</summary>
public sealed record ScoreSummary
{
    /// <summary>How many instants were scored.</summary>
    public required int Instants { get; init; }

    /// <summary>The mean absolute error, with each error cut at 3 m.</summary>
    public required Estimate MeanMetres { get; init; }

    /// <summary>The median error.</summary>
    public required double MedianMetres { get; init; }

    /// <summary>The share of errors under 30 cm.</summary>
    public required Estimate Accuracy { get; init; }

    /// <summary>The share of instants that the track has no row for.</summary>
    public required double Missed { get; init; }

    /// <summary>
    /// The sum of <see cref="TrackScore.IdentitySwitches"/>, or null where truth and track hold only one source.
    /// </summary>
    public int? IdentitySwitches { get; init; }

    /// <summary>The sum of <see cref="TrackScore.FalseTracks"/>, or null likewise.</summary>
    public int? FalseTracks { get; init; }

    /// <summary>The mean error, cut at 3 m, of the microphones whose positions were withheld. Null if none was.</summary>
    public Estimate? MicrophoneMetres { get; init; }

    /// <summary>The share of errors under 0, 1, 2 and so on to 300 cm.</summary>
    public required IReadOnlyList<double> Distribution { get; init; }

    /// <summary>Pools the scores of takes.</summary>
    public static ScoreSummary Of(IReadOnlyCollection<TrackScore> takes)
    {
        double[] errors = [.. takes.SelectMany(take => take.ErrorsMetres)];
        Estimate MeanOf(Func<double, double> measure) => Bootstrap.Mean(
            takes.Select(take =>
                take.Matches.Zip(take.ErrorsMetres, (match, error) => (match.Truth.TimeSeconds, measure(error)))));
        bool hasSeveral = takes.Any(take => take.HasSeveralSources);
        return new ScoreSummary
        {
            Instants = errors.Length,
            MeanMetres = MeanOf(error => error),
            MedianMetres = Statistics.Quantile(errors, 0.5),
            Accuracy = MeanOf(error => error < Odds.HitMetres ? 1 : 0),
            Missed = (double)takes.Sum(take => take.Matches.Count(match => match.Row is null)) / errors.Length,
            IdentitySwitches = hasSeveral ? takes.Sum(take => take.IdentitySwitches) : null,
            FalseTracks = hasSeveral ? takes.Sum(take => take.FalseTracks) : null,
            Distribution = [.. Enumerable.Range(0, (int)(100 * TrackScore.CutMetres) + 1)
                .Select(centimetres => (double)errors.Count(error => error < centimetres / 100.0) / errors.Length)],
        };
    }
}
