using System.CommandLine;
using Wav2Pos.Audio;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Evaluation;
using Wav2Pos.Files;
using Wav2Pos.Geometry;
using Wav2Pos.Reporting;
using Wav2Pos.Simulation;
using static System.FormattableString;

namespace Wav2Pos.Cli.Commands;

internal static class DemoCommand
{
    private const string Description = """
        Simulates a talker who walks through a room, locates the talker with the embedded model, and prints the error.
        Example: wav2pos demo -o wav2pos-demo
        """;

    private static readonly SceneSettings Settings = new()
    {
        Seconds = 20,
        Room = Box.Room(7, 5.5, 3),
        MicrophoneCount = 8,
        T60Seconds = 0.45,
        SnrDb = 20,
        SpeedMetresPerSecond = 0.6,
        SourceHeightMetres = new(1.2, 1.8),
    };

    public static Command Create()
    {
        var output = new Option<string>("--output", "-o")
        {
            HelpName = "DIR",
            Description = "Gets the scene, the track and the report.",
            DefaultValueFactory = _ => "wav2pos-demo",
        };
        var command = new Command("demo", Description) { output };
        command.SetAction(parsed => Run(parsed.GetRequiredValue(output)));
        return command;
    }

    private static int Run(string folder)
    {
        Scene scene = SceneSimulator.Simulate(Settings, SoundLibrary.Synthetic(SyntheticSound.Speech), seed: 1);
        RequireOwn(folder, scene);
        scene.Save(folder);
        Console.WriteLine(
            Invariant($"Simulated {Settings.Seconds} s of a walking talker, heard by {scene.Microphones.Count} microphones ")
            + Invariant($"in a room with a T60 of {scene.NominalT60Seconds:0.00} s ")
            + Invariant($"({scene.MeasuredT60Seconds:0.00} s measured)."));

        var options = new LocatorOptions { Bounds = scene.Room, Warn = Messages.Warn };
        var locator = new Locator(scene.Microphones, LocationMethod.General(), options);
        using var audio = Recording.FromSamples(scene.Audio, Acoustics.SampleRate);
        var report = new TrackReport("A simulated talker", scene.Microphones, options) { Truth = scene.Truth };
        var page = new PendingReport(report, audio, Path.Combine(folder, "report.html"));
        TrackPoint[] track = [.. page.Follow(locator.Locate(audio))];
        TrackFile.Write(Path.Combine(folder, "track.csv"), track);
        page.Save();

        var score = new TrackScore(track, scene.Truth);
        (double centimetres, double percent) = (100 * score.MeanMetres, 100 * score.Accuracy);
        Console.WriteLine(Invariant($"Mean error {centimetres:0.0} cm, and within 30 cm {percent:0.0} % of the time."));
        Console.WriteLine($"Wrote the scene and track.csv to {folder}. Now open {Path.Combine(folder, "report.html")}.");
        Console.WriteLine("The same track comes from:");
        string Argument(string name) => Messages.AsArgument(Path.Combine(folder, name));
        Console.WriteLine($"  wav2pos locate {Argument("audio.wav")} --mics {Argument("mics.csv")} "
            + Invariant($"--room {scene.Room.Size.X}x{scene.Room.Size.Y}x{scene.Room.Size.Z}"));
        return ExitCode.Success;
    }

    /// <summary>A user's own recording might have the same file names, so only an earlier demo is replaced.</summary>
    private static void RequireOwn(string folder, Scene scene)
    {
        if (folder.Length == 0 || File.Exists(folder))
        {
            throw new InputException($"--output '{folder}' is not a folder. Give a folder, which need not exist yet.");
        }

        string microphones = Path.Combine(folder, "mics.csv");
        Point3 first = scene.Microphones[0].Position!.Value;
        bool isEarlierDemo = File.Exists(microphones) && MicrophoneArray.Load(microphones)[0].Position?.DistanceTo(first) < 1e-3;
        string[] names = ["audio.wav", "source.wav", "mics.csv", "room.txt", "truth.csv", "track.csv", "report.html"];
        if (!isEarlierDemo && names.Select(name => Path.Combine(folder, name)).FirstOrDefault(Path.Exists) is { } taken)
        {
            throw new InputException($"{taken} exists, and is not from the demo. Choose another folder with -o.");
        }
    }
}
