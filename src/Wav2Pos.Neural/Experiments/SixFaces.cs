using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;
using static System.FormattableString;

namespace Wav2Pos.Neural.Experiments;

/// <summary>
/// The paper's simulation: speech, and a microphone at a random place on each face of a room. Its text gives neither the ranges
/// of noise and reverberation nor the value of each while the other varies, so those are ours.
/// </summary>
internal sealed class SixFaces(Scale scale, SoundLibrary speech, SoundLibrary testSpeech) : DataSplit(scale)
{
    public const string Name = "six-faces";
    private const double UsualSnrDb = 20, UsualT60Seconds = 0.4, TestSeconds = 0.5;

    private static readonly SceneSettings Settings = Ideal with
    {
        Room = Box.Room(7, 8, 2),
        Layout = MicrophoneLayout.SixFaces,
        SourceHeightMetres = new Interval(0.2, 1.8),
        SnrDb = new Interval(0, 30),
        T60Seconds = new Interval(0.2, 1),
    };

    public static (double SnrDb, string Test)[] BySnr { get; } =
        [.. new double[] { 0, 5, 10, 20, 30 }.Select(db => (db, TestAt(db, UsualT60Seconds)))];

    public static (double T60Seconds, string Test)[] ByT60 { get; } =
        [.. new[] { 0.2, 0.4, 0.6, 0.8, 1 }.Select(t60 => (t60, TestAt(UsualSnrDb, t60)))];

    public override IEnumerable<Example[]> TrainingFrames(Stage stage) => Simulate(Settings, speech, Scale.FaceExamples, stage);

    /// <summary>Only the middle of a scene is scored, where frames have all their context.</summary>
    public override IReadOnlyList<LabelledTake> Takes(string test, CancellationToken cancellation) =>
    [
        .. from scene in Scenes(test, cancellation)
           let middle = scene.Truth.Where(instant => instant is { Active: true, TimeSeconds: > 0.11 and < TestSeconds - 0.15 })
               .ToArray()
           where middle.Length > 0
           select LabelledTake.FromScene(test, scene, middle),
    ];

    public override Example[] Frames(string test, CancellationToken cancellation) =>
        [.. Scenes(test, cancellation).SelectMany(scene => Examples.Of(scene))];

    private static string TestAt(double snrDb, double t60Seconds) => Invariant($"{snrDb} dB, {t60Seconds} s");

    /// <summary>Every test has the same seeds, and so the same places. They are negative, unlike those of training.</summary>
    private IEnumerable<Scene> Scenes(string test, CancellationToken cancellation)
    {
        SceneSettings settings = Settings with
        {
            Seconds = TestSeconds,
            SnrDb = BySnr.Where(point => point.Test == test).Select(point => point.SnrDb).FirstOrDefault(UsualSnrDb),
            T60Seconds = ByT60.Where(point => point.Test == test).Select(point => point.T60Seconds)
                .FirstOrDefault(UsualT60Seconds),
            KeepCleanAudio = true,
        };
        return Enumerable.Range(1, Scale.FaceTests).Select(scene =>
            SceneSimulator.Simulate(settings, testSpeech, -scene, cancellation));
    }
}
