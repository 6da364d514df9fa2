using Wav2Pos.Evaluation;

namespace Wav2Pos.Reporting;

/// <summary>The truth within a recording and the track's error, where the track, the truth or both may stand still.</summary>
internal sealed class TruthComparison
{
    public TruthComparison(IReadOnlyList<TrackPoint> track, IReadOnlyList<TruthPoint> truth, double seconds, bool isStatic)
    {
        IsAtRest = truth.DistinctBy(instant => instant.Source).Count() == truth.Count;
        TruthPoint[] instants = IsAtRest
            ? Held(truth, track)
            : [.. truth.Where(instant => instant.TimeSeconds >= 0 && instant.TimeSeconds <= seconds)];
        IEnumerable<TrackPoint> answers = isStatic
            ? instants.Select(instant => instant.TimeSeconds).Distinct()
                .SelectMany(_ => track, (time, row) => row with { TimeSeconds = time })
            : track;
        Score = new TrackScore(answers, instants);
        int scored = 0;
        Instants = [.. instants.Select(instant => (instant, instant.Active ? Score.ErrorsMetres[scored++] : (double?)null))];
    }

    public bool IsAtRest { get; }

    public TrackScore Score { get; }

    /// <summary>The error is null while the source is silent.</summary>
    public IReadOnlyList<(TruthPoint Truth, double? ErrorMetres)> Instants { get; }

    /// <summary>A truth without times does not tell when its source sounds, so it is compared at each row of the track.</summary>
    private static TruthPoint[] Held(IReadOnlyList<TruthPoint> truth, IReadOnlyList<TrackPoint> track) => track.Count == 0
        ? [.. truth.Select(source => source with { TimeSeconds = 0, Active = false })]
        : [.. track.Select(row => row.TimeSeconds).Distinct()
            .SelectMany(_ => truth, (time, source) => source with { TimeSeconds = time })];
}
