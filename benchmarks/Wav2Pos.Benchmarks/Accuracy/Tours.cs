using Wav2Pos.Audio;
using Wav2Pos.Calibration;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

/// <summary>
/// Gives <see cref="RigCalibrator"/> a talker's tour of a lived-in room, and measures what it finds and claims.
/// </summary>
internal static class Tours
{
    /// <summary>A microphone this far off, and over three times its uncertainty, is wrong without saying so.</summary>
    private const double WrongMetres = 0.2;

    private static readonly SceneSettings Tour = new() { Seconds = 45, Tour = true, LivedIn = true, MicrophoneCount = 8 };
    private static readonly SceneSettings Loose = Tour with { MaxClockOffsetSeconds = 60, MaxClockDriftPpm = 200 };

    public static void OneClock(Study study) => Print(study, ("No positions, one clock", Tour, false));

    public static void FreeClocks(Study study) =>
        Print(study, ("Positions, free clocks", Loose, true), ("Neither", Loose, false));

    private static void Print(Study study, params (string Name, SceneSettings Settings, bool HasPositions)[] cases)
    {
        Table.Header(
            "Given", "Tours", "Complete", "Silently wrong", "Placed", "Median, cm", "Mean, cm", "Within twice the uncertainty",
            "Track, cm");
        foreach ((string name, SceneSettings settings, bool hasPositions) in cases)
        {
            Outcome[] tours = study.Over(settings, scene => Measure(study, scene, hasPositions), study.Speech);
            (double Error, double Uncertainty)[] placed = [.. tours.SelectMany(tour => tour.Placed)];
            Table.Row(
                name,
                $"{tours.Length}",
                $"{tours.Count(tour => tour.IsComplete)}",
                $"{tours.Count(tour => tour.Placed.Any(one => one.Error > Math.Max(WrongMetres, 3 * one.Uncertainty)))}",
                $"{placed.Length}",
                placed.Length > 0 ? $"{100 * Tally.Median(placed.Select(one => one.Error)):0.0}" : "",
                placed.Length > 0 ? $"{100 * placed.Average(one => one.Error):0.0}" : "",
                $"{placed.Count(one => one.Error < 2 * one.Uncertainty)}",
                hasPositions ? Table.Centimetres(tours.Select(tour => tour.TrackMetres).OfType<double>()) : "");
        }
    }

    private static Outcome Measure(Study study, Scene scene, bool hasPositions)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("wav2pos-tour-");
        try
        {
            scene.Save(folder.FullName);
            bool isLoose = scene.Recordings.Count > 0;
            string audio = Path.Combine(folder.FullName, isLoose ? "recorders" : "audio.wav");
            FoundMicrophones found = new RigCalibrator(study.Model.Delays!) { FreeClocks = isLoose }
                .Calibrate([audio], new() { Microphones = hasPositions ? scene.Microphones : null });
            double? track = hasPositions && found.IsComplete ? TrackError(study, scene, audio, found.Microphones) : null;
            return new Outcome(found.IsComplete, Errors(scene, found, hasPositions), track);
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>Without given positions, after the best rigid fit.</summary>
    private static (double, double)[] Errors(Scene scene, FoundMicrophones found, bool hasPositions)
    {
        (Point3 Found, Point3 True, double Uncertainty)[] placed =
        [
            .. found.UncertaintyMetres.Index().Where(entry => entry.Item is not null).Select(entry =>
                (found.Microphones[entry.Index].Position!.Value, scene.TruePositions[entry.Index], entry.Item!.Value)),
        ];
        Point3 Fitted(Point3 place) =>
            hasPositions ? place : RigidMotion.Between(placed.Select(one => (one.Found, one.True))).Apply(place);
        return [.. placed.Select(one => (Fitted(one.Found).DistanceTo(one.True), one.Uncertainty))];
    }

    private static double TrackError(Study study, Scene scene, string audio, MicrophoneArray microphones)
    {
        using var recording = Recording.Open(audio, new() { Microphones = microphones });
        var locator = new Locator(microphones, study.Model, new() { Bounds = scene.Room, Threads = 1 });
        return new TrackScore(locator.Locate(recording), scene.Truth).MeanMetres;
    }

    private sealed record Outcome(bool IsComplete, (double Error, double Uncertainty)[] Placed, double? TrackMetres);
}
