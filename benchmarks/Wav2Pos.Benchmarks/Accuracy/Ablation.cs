using Wav2Pos.Evaluation;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

internal static class Ablation
{
    private static readonly int[] MicrophoneCounts = [4, 5, 6, 8, 11];

    private static readonly (string Name, Func<Trial, TrackScore> Score)[] Modes =
        [("untracked", trial => trial.Untracked), ("tracked", trial => trial.Tracked), ("live", trial => trial.Live)];

    public static void Run(Study study)
    {
        LocationMethod plain = LocationMethod.SrpPhat(), onset = LocationMethod.SrpPhat(study.Model.Delays);
        List<(string Name, LocationMethod Method)> methods = [("GCC-PHAT search", plain), ("+ onset network", onset)];
        methods.AddRange(study.Ablated is { } ablated ? [("+ wav2pos without audio tokens", ablated)] : []);
        methods.Add(("+ wav2pos (the default)", study.Model));
        TrackingMode[] both = [TrackingMode.Untracked, TrackingMode.Live];
        Trial[] TryAll(Scene scene) =>
            [.. methods.Select(row => Trial.Of(scene, row.Method, others: row.Method == study.Model ? both : null))];
        Trial[][][] trials = // [count][scene][method]
            [.. MicrophoneCounts.Select(count => study.Over(new SceneSettings { MicrophoneCount = count, Seconds = 4 }, TryAll))];
        string[] columns = [.. MicrophoneCounts.Select(count => $"{count}")];

        Table.Header(["MAE in cm, by microphones", .. columns]);
        foreach ((string mode, Func<Trial, TrackScore> score) in Modes[..2])
        {
            foreach ((int method, (string name, _)) in methods.Index())
            {
                string MeanOf(Trial[][] scenes) => Trial.Mean(scenes.Select(scene => scene[method]), score);
                Table.Row([$"{name}, {mode}", .. trials.Select(MeanOf)]);
            }
        }

        Table.Header(["Calibration error of the default", .. columns]);
        foreach ((string mode, Func<Trial, TrackScore> score) in Modes)
        {
            Table.Row([mode, .. trials.Select(scenes => Trial.CalibrationError(scenes.Select(scene => scene[^1]), score))]);
        }
    }
}
