using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

/// <summary>Tables that vary one thing about the scenes at a time.</summary>
internal static class Conditions
{
    private static readonly SceneSettings Usual = new() { Seconds = 5 };

    public static void Sounds(Study study)
    {
        Table.Header(
            "MAE in cm",
            "default",
            "srp-phat",
            "default, untracked",
            "srp-phat, untracked",
            "default: within 30 cm",
            "its mean confidence");
        SyntheticSound[] kinds =
        [
            SyntheticSound.Music, SyntheticSound.Claps, SyntheticSound.Birds,
            SyntheticSound.Machine, SyntheticSound.Beacon, SyntheticSound.Tone,
        ];
        (string, SoundLibrary)[] libraries =
        [
            ("Recorded speech", study.Speech),
            ("Recorded music", study.Music),
            .. kinds.Select(kind => ($"Synthetic: {kind}", SoundLibrary.Synthetic(kind))),
        ];
        (Trial, Trial) TryBoth(Scene scene) => (Trial.Of(scene, study.Model), Trial.Of(scene, LocationMethod.SrpPhat()));
        foreach ((string name, SoundLibrary sounds) in libraries)
        {
            (Trial Ours, Trial Plain)[] pairs = study.Over(Usual, TryBoth, sounds);
            Trial[] ours = [.. pairs.Select(pair => pair.Ours)], plain = [.. pairs.Select(pair => pair.Plain)];
            Table.Row(
                name,
                Trial.Mean(ours, trial => trial.Tracked),
                Trial.Mean(plain, trial => trial.Tracked),
                Trial.Mean(ours, trial => trial.Untracked),
                Trial.Mean(plain, trial => trial.Untracked),
                $"{ours.Average(trial => trial.Tracked.Accuracy):0.00}",
                $"{ours.SelectMany(trial => trial.Tracked.Matches).Average(match => match.Row?.Confidence):0.00}");
        }
    }

    public static void Faults(Study study)
    {
        SceneSettings usual = Usual with { MicrophoneCount = 8 };
        (string, SceneSettings)[] conditions =
        [
            ("None (positions off by 0.7 cm per axis)", usual),
            ("Positions off by 1.5 cm per axis", usual with { PositionErrorMetres = 0.015 }),
            ("Positions off by 3 cm per axis (5 cm in all)", usual with { PositionErrorMetres = 0.03 }),
            ("Speed of sound off by 1 %", usual with { SpeedOfSound = 1.01 * Acoustics.DefaultSpeedOfSound }),
            ("Two direct paths blocked", usual with { Faults = new() { BlockedMicrophones = 2 } }),
            ("Source facing away", usual with { Faults = new() { FacingAway = true } }),
            ("Responses that differ by 6 dB", usual with { Faults = new() { ResponseSpreadDb = 6 } }),
            ("Clipping 18 dB under the peak", usual with { Faults = new() { ClippingDb = 18 } }),
            ("One dead channel", usual with { Faults = new() { DeadChannels = 1 } }),
            ("One noisy channel", usual with { Faults = new() { NoisyChannels = 1 } }),
        ];
        Table.Header("Flaw", "MAE in cm", "untracked", "calibration error", "untracked");
        foreach ((string name, SceneSettings settings) in conditions)
        {
            Report(name, study.Over(settings, scene => Trial.Of(scene, study.Model)));
        }

        Report("No --room", study.Over(usual, scene => Trial.Of(scene, study.Model, knowsRoom: false)));

        static void Report(string name, Trial[] trials) => Table.Row(
            name,
            Trial.Mean(trials, trial => trial.Tracked),
            Trial.Mean(trials, trial => trial.Untracked),
            Trial.CalibrationError(trials, trial => trial.Tracked),
            Trial.CalibrationError(trials, trial => trial.Untracked));
    }

    public static void LivedIn(Study study)
    {
        SceneSettings home = Usual with { Seconds = 8, MicrophoneCount = 8, LivedIn = true, PositionErrorMetres = 0.015 };
        SceneSettings fan = home with { SteadySourceCount = 1 };
        (string, SceneSettings, SoundLibrary?)[] conditions =
        [
            ("6 microphones", home with { MicrophoneCount = 6 }, study.Speech),
            ("8 microphones", home, study.Speech),
            ("A fan 5 to 15 dB down", fan, study.Speech),
            ("A fan, and music", fan, study.Music),
            ("Hiss in all channels, 20 dB down", home with { Faults = new() { HissDb = -20 } }, study.Speech),
            ("Buzz in all channels, 20 dB down", home with { Faults = new() { BuzzDb = -20 } }, study.Speech),
            ("Crosstalk at -30 dB", home with { Faults = new() { CrosstalkDb = -30 } }, study.Speech),
            ("Two inverted channels", home with { Faults = new() { InvertedChannels = 2 } }, study.Speech),
        ];
        Table.Header("Lived-in room", "MAE in cm", "live", "calibration error", "live");
        foreach ((string name, SceneSettings settings, SoundLibrary? sounds) in conditions)
        {
            Trial[] trials = study.Over(settings, scene => Trial.Of(scene, study.Model, others: [TrackingMode.Live]), sounds);
            Table.Row(
                name,
                Trial.Mean(trials, trial => trial.Tracked),
                Trial.Mean(trials, trial => trial.Live),
                Trial.CalibrationError(trials, trial => trial.Tracked),
                Trial.CalibrationError(trials, trial => trial.Live));
        }
    }

    public static void Arrays(Study study)
    {
        static Point3 Corner(int bits) => new Point3(bits & 1, (bits >> 1) & 1, 3 + (bits >> 2)) * 0.29;
        var corners = new MicrophoneArray(Enumerable.Range(0, 8).Select(Corner));
        int[] counts = [4, 8, 16, 32, 64];
        SceneSettings cube = Usual with { Microphones = corners, RoomSideMetres = 3, PositionErrorMetres = 0.001 };
        SceneSettings hall = Usual with { MicrophoneCount = 8, RoomSideMetres = 20, RoomHeightMetres = 7, T60Seconds = 1 };
        SceneSettings outdoors = Usual with { MicrophoneCount = 8, Absorption = new WallAbsorption(1), RoomHeightMetres = 8 };
        (string, SceneSettings)[] arrays =
        [
            .. counts.Select(count => ($"{count} microphones in a room", Usual with { MicrophoneCount = count })),
            ("8 on a cube 0.5 m across, in a room of 3 m", cube),
            ("8 around a hall of 20 m, T60 1 s", hall),
            ("8 around a field, up to 50 m across", outdoors with { RoomSideMetres = 35 }),
            ("8 around a field, up to 100 m across", outdoors with { RoomSideMetres = 70 }),
        ];
        Table.Header("Array", "MAE in cm", "untracked", "calibration error", "CPU ms a frame");
        foreach ((string name, SceneSettings settings) in arrays)
        {
            Trial[] trials = (study with { Threads = 1 }).Over(settings, scene => Trial.Of(scene, study.Model));
            TimeSpan median = trials.Select(trial => trial.TrackedTime).Order().ElementAt(trials.Length / 2);
            Table.Row(
                name,
                Trial.Mean(trials, trial => trial.Tracked),
                Trial.Mean(trials, trial => trial.Untracked),
                Trial.CalibrationError(trials, trial => trial.Tracked),
                $"{median.TotalMilliseconds * Frames.Frame.HopSeconds / settings.Seconds:0.0}");
        }
    }

    public static void SourceAudio(Study study)
    {
        Table.Header("MAE in cm, by microphones", "tracked", "with the signal", "untracked", "with the signal");
        foreach (int count in (int[])[4, 5, 6])
        {
            SceneSettings settings = Usual with { MicrophoneCount = count };
            Trial[] Try(bool known) => study.Over(settings, scene => Trial.Of(scene, study.Model, knowsSignal: known));
            Trial[][] both = [Try(known: false), Try(known: true)];
            Table.Row([
                $"{count}",
                .. both.Select(trials => Trial.Mean(trials, trial => trial.Tracked)),
                .. both.Select(trials => Trial.Mean(trials, trial => trial.Untracked))]);
        }
    }
}
