using Wav2Pos.Audio;
using Wav2Pos.Calibration;
using Wav2Pos.Geometry;

namespace Wav2Pos.Evaluation;

/// <summary>Scores a method on takes, as the paper does.</summary>
public static class Evaluator
{
    /// <summary>Locates the source in every take.</summary>
    /// <returns>The figures of all takes together, and of each in turn.</returns>
    /// <exception cref="InputException">A take cannot be read, or cannot give what the options ask for.</exception>
    public static (ScoreSummary All, IReadOnlyList<ScoreSummary> PerTake) Run(
        IReadOnlyList<LabelledTake> takes,
        LocationMethod method,
        EvaluationOptions? options = null,
        IProgress<double>? progress = null,
        CancellationToken cancellation = default)
    {
        options ??= new EvaluationOptions();
        Check(takes, options);
        List<Outcome[]> outcomes = [];
        foreach (LabelledTake take in takes)
        {
            outcomes.Add([.. Trial.Of(take, options).Select(trial => Locate(trial, method, options, cancellation))]);
            progress?.Report((double)outcomes.Count / takes.Count);
        }

        return (Summarise([.. outcomes.SelectMany(trials => trials)]), [.. outcomes.Select(Summarise)]);
    }

    /// <summary>
    /// Throws <see cref="InputException"/> if a take cannot give what the options ask for, before any long work.
    /// </summary>
    public static void Check(IReadOnlyList<LabelledTake> takes, EvaluationOptions options)
    {
        options.Locator.Validate();
        foreach (LabelledTake take in takes)
        {
            Trial.RequirePossible(take, options);
        }
    }

    /// <summary>Scores a track that is already there.</summary>
    /// <param name="track">Its rows, in any order.</param>
    /// <param name="truth">Where the sources were.</param>
    /// <param name="horizontal">Whether to leave z out of the errors.</param>
    public static TrackScore Score(IEnumerable<TrackPoint> track, IEnumerable<TruthPoint> truth, bool horizontal = false)
    {
        Point3 Scored(Point3 position) => horizontal ? position with { Z = 0 } : position;
        return new TrackScore(
            track.Select(row => row with { Position = Scored(row.Position) }),
            truth.Select(row => row with { Position = Scored(row.Position) }));
    }

    private static Outcome Locate(Trial trial, LocationMethod method, EvaluationOptions options, CancellationToken cancellation)
    {
        LabelledTake take = trial.Given;
        LocatorOptions conditions = options.Locator with
        {
            Bounds = options.Locator.Bounds ?? (options.UseRoom ? take.Room : null),
            Sources = options.Sources ?? Math.Max(1, take.Truth.DistinctBy(instant => instant.Source).Count()),
        };
        T Listen<T>(Func<Recording, Recording?, T> use)
        {
            using Recording audio = take.OpenAudio();
            using Recording? emitted = options.Setup.HasFlag(Setup.SourceAudio) ? take.OpenSourceAudio() : null;
            return use(audio, emitted);
        }

        var finder = new MicrophoneFinder(take.Microphones, method, conditions);
        FoundMicrophones? found = finder.NeedsAudio
            ? Listen((audio, emitted) => finder.Find(audio, emitted, null, cancellation))
            : null;
        var locator = new Locator(found?.ForTracking ?? take.Microphones, method, conditions);
        TrackPoint[] track = Listen((audio, emitted) => locator.Locate(audio, emitted, null, cancellation).ToArray());
        double[] microphoneErrors =
        [
            .. from withheld in trial.Withheld.Index()
               where withheld.Item is not null
               let metres = found!.Microphones[withheld.Index].Position?.DistanceTo(withheld.Item!.Value)
               select Math.Min(TrackScore.CutMetres, metres ?? TrackScore.CutMetres),
        ];
        return new Outcome(Score(track, take.Truth, options.Horizontal), microphoneErrors);
    }

    private static ScoreSummary Summarise(Outcome[] trials) => ScoreSummary.Of([.. trials.Select(trial => trial.Track)]) with
    {
        // The microphones of one trial share their known neighbours, so they are one block.
        MicrophoneMetres = trials.Any(trial => trial.MicrophoneErrors.Length > 0)
            ? Bootstrap.Mean(trials.Select(trial => trial.MicrophoneErrors.Select(error => (0.0, error))))
            : null,
    };

    private sealed record Outcome(TrackScore Track, double[] MicrophoneErrors);
}
