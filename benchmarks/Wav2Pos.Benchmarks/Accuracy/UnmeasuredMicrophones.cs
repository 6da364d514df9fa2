using Wav2Pos.Audio;
using Wav2Pos.Calibration;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

/// <summary>
/// Hides or blurs microphones' positions in simulated speech, and measures what <see cref="MicrophoneFinder"/> recovers.
/// </summary>
internal static class UnmeasuredMicrophones
{
    private static readonly SceneSettings Eleven = new() { MicrophoneCount = 11, SpeedMetresPerSecond = new(0.5, 0.8) };

    /// <summary>With none unknown, all are refined.</summary>
    private static readonly (string Name, SceneSettings Settings, int Unknown)[] Cases =
    [
        ("4 of 11 unknown, 8 s", Eleven, 4),
        ("3 of 8 unknown, 20 s", Eleven with { MicrophoneCount = 8, Seconds = 20 }, 3),
        ("8 rough by 20 cm, 20 s", Eleven with { MicrophoneCount = 8, Seconds = 20, PositionErrorMetres = 0.115 }, 0),
    ];

    public static void Run(Study study)
    {
        Table.Header(
            "Case", "Placed", "Median, cm", "Mean, cm", "Within twice the uncertainty", "Track before, cm", "Track after, cm");
        foreach ((string name, SceneSettings settings, int unknown) in Cases)
        {
            var results = study.Over(settings, scene => Measure(scene, study.Model, unknown), study.Speech);
            var placed = results.SelectMany(result => result.Placed).ToArray();
            Table.Row(
                name,
                $"{placed.Length} of {results.Sum(result => result.Wanted)}",
                placed.Length > 0 ? $"{100 * Tally.Median(placed.Select(one => one.Error)):0.0}" : "",
                placed.Length > 0 ? $"{100 * placed.Average(one => one.Error):0.0}" : "",
                $"{placed.Count(one => one.Error < 2 * one.Uncertainty)}",
                Table.Centimetres(results.Select(result => result.Before)),
                Table.Centimetres(results.Select(result => result.After)));
        }
    }

    private static ((double Error, double Uncertainty)[] Placed, int Wanted, double Before, double After) Measure(
        Scene scene, LocationMethod method, int unknown)
    {
        var options = new LocatorOptions { Bounds = scene.Room, Threads = 1 };
        var given = new MicrophoneArray(
            scene.Microphones.Select((microphone, index) => index < unknown ? microphone with { Position = null } : microphone));
        Recording Audio() => Recording.FromSamples(scene.Audio, Acoustics.SampleRate);
        double TrackError(MicrophoneArray microphones) =>
            new TrackScore(new Locator(microphones, method, options).Locate(Audio()), scene.Truth).MeanMetres;

        FoundMicrophones found = new MicrophoneFinder(given, method, options) { Refine = unknown == 0 }.Find(Audio());
        (double, double)[] placed =
        [
            .. found.UncertaintyMetres.Index().Where(entry => entry.Item is not null)
                .Select(entry => (found.Microphones[entry.Index].Position!.Value.DistanceTo(
                    scene.TruePositions[entry.Index]), entry.Item!.Value)),
        ];
        return (placed, unknown == 0 ? given.Count : unknown, TrackError(given), TrackError(found.ForTracking));
    }
}
