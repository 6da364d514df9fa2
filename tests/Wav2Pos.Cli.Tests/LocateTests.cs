using System.Diagnostics;
using System.Text.Json;
using Wav2Pos.Audio;
using Wav2Pos.Files;
using Wav2Pos.Simulation;

namespace Wav2Pos.Cli.Tests;

public sealed class LocateTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly Scene scene = Scenes.Make(Scenes.Easy);

    public LocateTests() => scene.Save(folder.Path);

    [Fact]
    public void A_fan_alone_is_located_and_shown_in_the_report_unless_it_is_ignored()
    {
        Scenes.Make(Scenes.Easy with { SourceCount = 0, SteadySourceCount = 1, Seconds = 3 }).Save(folder["fan"]);
        string[] locate = ["locate", folder["fan/audio.wav"], "--mics", folder["fan/mics.csv"], "--room", "6x5x3"];

        Outcome usual = CommandLine.Run([.. locate, "--report", folder["fan.html"]]);
        Outcome ignored = CommandLine.Run([.. locate, "--steady", "ignore"]);

        Assert.InRange(usual.Output.Count(letter => letter == '\n'), 40, 50);
        Assert.Contains("\"steadySources\":[{", File.ReadAllText(folder["fan.html"]));
        Assert.Equal("time,source,x,y,z,confidence\n", ignored.Output);
        Assert.Equal(2, CommandLine.Run([.. locate, "--steady", "maybe"]).ExitCode);
    }

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Writes_the_track_alone_to_standard_output()
    {
        Outcome outcome = Locate("--room", "6x5x3");

        Assert.Equal((0, ""), (outcome.ExitCode, outcome.Error));
        Assert.StartsWith("time,source,x,y,z,confidence\n", outcome.Output);
        Assert.InRange(scene.MeanError(TrackFile.Read(folder.Write("track.csv", outcome.Output))), 0, 0.04);
    }

    [Fact]
    public void Static_with_a_height_gives_one_line_of_json()
    {
        Outcome outcome = Locate("--static", "--height", "1.25", "--format", "jsonl", "--method", "srp-phat");

        using var row = JsonDocument.Parse(outcome.Output);
        IEnumerable<string> fields = row.RootElement.EnumerateObject().Select(field => field.Name);
        Assert.Equal(["time", "source", "x", "y", "z", "confidence"], fields);
        Assert.Equal(1.25, row.RootElement.GetProperty("z").GetDouble());
    }

    [Theory]
    [InlineData("--static gives one row", "--static", "--no-track")]
    [InlineData("--method cannot be 'music'", "--method", "music")]
    [InlineData("takes no --model", "--method", "srp-phat", "--model", "general")]
    [InlineData("absent.safetensors", "--model", "absent.safetensors")]
    [InlineData("1 to 4", "--sources", "9")]
    [InlineData("--format cannot be", "--format", "xml")]
    [InlineData("too few microphones", "--channels", "1-3")]
    [InlineData("outside", "--room", "2x2x2")]
    public void Bad_usage_exits_with_2_and_leaves_the_output_alone(string message, params string[] arguments)
    {
        string output = folder.Write("track.csv", "precious");

        Outcome outcome = Locate(["-o", output, .. arguments]);

        Assert.Equal((2, "precious"), (outcome.ExitCode, File.ReadAllText(output)));
        Assert.Contains(message, outcome.Error);
        Assert.DoesNotContain("   at ", outcome.Error);
    }

    [Fact]
    public void A_failure_late_in_the_audio_leaves_the_output_alone()
    {
        string output = folder.Write("track.csv", "precious");
        scene.Audio[2][^100] = float.NaN;
        new WavBytes(Bits: 32, IsFloat: true).Save(folder["audio.wav"], scene.Audio);

        Outcome outcome = Locate("-o", output, "--method", "srp-phat");

        Assert.Equal((2, "precious"), (outcome.ExitCode, File.ReadAllText(output)));
        Assert.Contains("audio.wav", outcome.Error);
        Assert.Empty(Directory.GetFiles(folder.Path, "*.tmp"));
    }

    [Fact]
    public void An_output_never_overwrites_an_input()
    {
        Assert.Contains("overwrite", Locate("-o", folder["mics.csv"]).Error);
        Assert.Contains("overwrite", Locate("--source-audio", folder["source.wav"], "-o", folder["source.wav"]).Error);
        using var intact = Recording.Open(folder["source.wav"]);
        Assert.Equal(32_000, intact.SampleCount);
    }

    [Theory]
    [InlineData("DOTNET_EnableAVX2", "0")]
    [InlineData("DOTNET_EnableHWIntrinsic", "0")]
    [InlineData("DOTNET_MaxVectorTBitWidth", "512")]
    public void Other_vector_instructions_give_the_same_track(string setting, string value)
    {
        Locate("-o", folder["usual.csv"]);
        ProcessStartInfo start =
            CommandLine.Describe("locate", folder["audio.wav"], "--mics", folder["mics.csv"], "-o", folder["other.csv"]);
        start.Environment[setting] = value;

        Assert.Equal(0, CommandLine.Run(start).ExitCode);
        Scenes.AssertSame(TrackFile.Read(folder["usual.csv"]), TrackFile.Read(folder["other.csv"]), 0.002);
    }

    private Outcome Locate(params string[] arguments) =>
        CommandLine.Run(["locate", folder["audio.wav"], "--mics", folder["mics.csv"], .. arguments]);
}
