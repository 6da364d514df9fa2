using Wav2Pos.Delays;
using Wav2Pos.Evaluation;
using Wav2Pos.Methods;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

internal static class Ablation
{
    private static readonly int[] MicrophoneCounts = [4, 5, 6, 8, 11, 16];

    /// <summary>A row's method by its place in <see cref="TryAll"/>, and the row that it adds to.</summary>
    private static readonly (string Name, int Method, bool IsTracked, int? Base)[] Rows =
    [
        ("GCC-PHAT search", 0, false, null),
        ("+ onset network", 1, false, 0),
        ("+ wav2pos", 2, false, 1),
        ("+ its audio tokens", 3, false, 2),
        ("+ tracker (the default)", 3, true, 3),
        ("the default without audio tokens", 2, true, 4),
        ("the default without wav2pos", 1, true, 4),
        ("GCC-PHAT search + tracker", 0, true, 4),
    ];

    public static void Run(Study study)
    {
        Trial[][] TrialsWith(int count) =>
            study.Over(new SceneSettings { MicrophoneCount = count, Seconds = 4 }, scene => TryAll(study, scene));
        static double Error(Trial[] scene, int row) =>
            (Rows[row].IsTracked ? scene[Rows[row].Method].Tracked : scene[Rows[row].Method].Untracked).MeanMetres;

        Trial[][][] trials = [.. MicrophoneCounts.Select(TrialsWith)]; // [count][scene][method]
        string[] columns = [.. MicrophoneCounts.Select(count => $"{count}")];

        Table.Header(["MAE in cm, by microphones", .. columns]);
        for (int row = 0; row < Rows.Length; row++)
        {
            Table.Row([Rows[row].Name, .. trials.Select(scenes => Table.Centimetres(scenes.Select(scene => Error(scene, row))))]);
        }

        Table.Header(["Change on the same scenes", .. columns]);
        for (int row = 1; row < Rows.Length; row++)
        {
            double Change(Trial[] scene) => Error(scene, row) - Error(scene, Rows[row].Base!.Value);
            Table.Row([Rows[row].Name, .. trials.Select(scenes => Table.Centimetres(scenes.Select(Change)))]);
        }

        Table.Header(["Calibration error", .. columns]);
        (string, int, Func<Trial, TrackScore>)[] modes =
        [
            ("default, tracked", 3, trial => trial.Tracked),
            ("default, live", 3, trial => trial.Live),
            ("default, untracked", 3, trial => trial.Untracked),
            ("srp-phat, tracked", 0, trial => trial.Tracked),
            ("srp-phat, untracked", 0, trial => trial.Untracked),
        ];
        foreach ((string name, int method, Func<Trial, TrackScore> mode) in modes)
        {
            Table.Row([name, .. trials.Select(scenes => Trial.CalibrationError(scenes.Select(scene => scene[method]), mode))]);
        }
    }

    private static Trial[] TryAll(Study study, Scene scene)
    {
        DelayModel onset = study.Model.Delays!;
        LocationMethod ablated = study.Ablated ?? throw new InputException("The ablation needs --ablated.");
        LocationMethod[] methods =
        [
            LocationMethod.SrpPhat(),
            LocationMethod.SrpPhat(onset),
            ((SteeredResponse)ablated).With(onset),
            study.Model,
        ];
        return [.. methods.Select(method => Trial.Of(scene, method))];
    }
}
