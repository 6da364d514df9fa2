using Wav2Pos.Evaluation;
using Wav2Pos.Search;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

internal static class Talkers
{
    private static readonly SceneSettings Usual = new() { MicrophoneCount = 10 };

    public static void Run(Study study)
    {
        Trial Try(Scene scene) => Trial.Of(scene, study.Model, others: [TrackingMode.Live]);
        Table.Header("Speed in m/s", "MAE in cm", "live");
        foreach (double speed in (double[])[0.5, 1, 2])
        {
            Trial[] trials = study.Over(Usual with { SpeedMetresPerSecond = speed }, Try, study.Speech);
            Table.Row($"{speed}", Trial.Mean(trials, trial => trial.Tracked), Trial.Mean(trials, trial => trial.Live));
        }

        Table.Header("Two take turns, with one track", "turns", "found again within 0.5 s", "median seconds");
        Trial[] turns = study.Over(Usual with { SourceCount = 2, TakeTurns = true }, Try, study.Speech);
        (string, Func<Trial, TrackScore>)[] modes = [("offline", trial => trial.Tracked), ("live", trial => trial.Live)];
        foreach ((string name, Func<Trial, TrackScore> mode) in modes)
        {
            double[] waits = [.. turns.SelectMany(trial => SecondsToFindAgain(mode(trial))).Order()];
            Table.Row(name, $"{waits.Length}", $"{waits.Count(wait => wait <= 0.5)}", $"{waits[waits.Length / 2]:0.00}");
        }

        Table.Header("Talkers at once", "--sources", "MAE in cm", "live", "identity switches", "false tracks");
        foreach ((int talkers, int sources) in ((int, int)[])[(1, 4), (2, 2), (2, 4), (3, 4)])
        {
            Trial[] trials = study.Over(
                Usual with { SourceCount = talkers },
                scene => Trial.Of(scene, study.Model, sources: sources, others: [TrackingMode.Live]),
                study.Speech);
            Table.Row(
                $"{talkers}",
                $"{sources}",
                Trial.Mean(trials, trial => trial.Tracked),
                Trial.Mean(trials, trial => trial.Live),
                $"{trials.Sum(trial => trial.Tracked.IdentitySwitches)}",
                $"{trials.Sum(trial => trial.Tracked.FalseTracks)}");
        }
    }

    /// <summary>For each change of talker, the time until the track is within 30 cm of the new one.</summary>
    private static IEnumerable<double> SecondsToFindAgain(TrackScore score)
    {
        var instants = score.Matches.Zip(score.ErrorsMetres, (match, error) => (match.Truth, IsHit: error < Odds.HitMetres))
            .OrderBy(instant => instant.Truth.TimeSeconds).ToArray();
        for (int now = 1; now < instants.Length; now++)
        {
            TruthPoint start = instants[now].Truth;
            if (start.Source != instants[now - 1].Truth.Source)
            {
                yield return instants.Skip(now)
                    .TakeWhile(instant => instant.Truth.Source == start.Source)
                    .Where(instant => instant.IsHit)
                    .Select(instant => instant.Truth.TimeSeconds - start.TimeSeconds)
                    .FirstOrDefault(double.PositiveInfinity);
            }
        }
    }
}
