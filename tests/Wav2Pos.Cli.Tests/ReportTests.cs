using System.Diagnostics;
using System.Text.Json.Nodes;
using System.Text.RegularExpressions;
using Wav2Pos.Evaluation;
using Wav2Pos.Files;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Cli.Tests;

public sealed partial class ReportTests : IDisposable
{
    private static readonly Scene Scene = SceneSimulator.Simulate(
        new SceneSettings { Seconds = 3, Room = Box.Room(5, 4, 3), MicrophoneCount = 8, T60Seconds = 0.2, SnrDb = 30 },
        SoundLibrary.Synthetic(SyntheticSound.Speech),
        seed: 1);

    private readonly TempFolder folder = new();

    public ReportTests() => Scene.Save(folder.Path);

    public void Dispose() => folder.Dispose();

    [Fact]
    public void The_report_holds_the_written_track_with_its_error_and_the_warnings()
    {
        // A file that is cut short draws a warning.
        File.WriteAllBytes(folder["cut.wav"], File.ReadAllBytes(folder["audio.wav"])[..^32]);
        Outcome outcome = CommandLine.Run(Locate(folder["cut.wav"], "-o", folder["track.csv"], "--truth", folder["truth.csv"]));

        Assert.Equal(0, outcome.ExitCode);
        JsonNode data = ReadData();
        IReadOnlyList<TrackPoint> track = TrackFile.Read(folder["track.csv"]);
        Assert.Equal("cut.wav", (string?)data["title"]);
        Assert.Equal(track.Count, data["tracks"]![0]!["x"]!.AsArray().Count);
        Assert.Equal(new TrackScore(track, Scene.Truth).MeanMetres, (double)data["score"]!["mean"]!, tolerance: 0.005);
        Assert.StartsWith($"warning: {data["warnings"]![0]}", outcome.Error);
    }

    [Fact]
    public void Standard_input_gets_its_audio_into_the_report()
    {
        using Process process = CommandLine.Start(Locate("-", "-o", folder["track.csv"]));
        process.StandardInput.BaseStream.Write(File.ReadAllBytes(folder["audio.wav"]));
        process.StandardInput.Close();
        process.WaitForExit();

        Assert.Equal(0, process.ExitCode);
        Assert.Equal(3, (double)ReadData()["seconds"]!);
        Assert.Contains($">{Convert.ToBase64String("Ogg"u8)}", File.ReadAllText(folder["report.html"]));
    }

    [Theory]
    [InlineData("--truth", "truth.csv", "Add --report")]
    [InlineData("--report", "source.wav", "not a web page")]
    [InlineData("--report", "missing/report.html", "folder does not exist")]
    public void Bad_options_are_refused_before_any_work(string option, string file, string message)
    {
        Outcome outcome = CommandLine.Run("locate", folder["audio.wav"], "--mics", folder["mics.csv"], option, folder[file]);
        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(message, outcome.Error);
    }

    [GeneratedRegex("""type="application/json">(.*?)</script>""")]
    private static partial Regex Data();

    private JsonNode ReadData() => JsonNode.Parse(Data().Match(File.ReadAllText(folder["report.html"])).Groups[1].Value)!;

    private string[] Locate(params string[] more) =>
    [
        "locate", .. more, "--mics", folder["mics.csv"], "--room", "5x4x3", "--method", "srp-phat",
        "--report", folder["report.html"],
    ];
}
