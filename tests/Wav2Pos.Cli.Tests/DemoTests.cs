using System.Reflection;
using Wav2Pos.Evaluation;
using Wav2Pos.Files;

namespace Wav2Pos.Cli.Tests;

public sealed class DemoTests
{
    [Fact]
    public void The_demo_tracks_its_talker_and_the_readme_example_does_the_same()
    {
        using var folder = new TempFolder();

        Outcome outcome = CommandLine.Run("demo", "-o", folder.Path);

        IReadOnlyList<TruthPoint> truth = TruthFile.Read(folder["truth.csv"]);
        Assert.Equal((0, ""), (outcome.ExitCode, outcome.Error));
        Assert.Contains("Mean error", outcome.Output);
        Assert.InRange(new TrackScore(TrackFile.Read(folder["track.csv"]), truth).MeanMetres, 0, 0.04);

        string example = Manual.Blocks("README.md", "csharp").Single()
            .Replace("wav2pos-demo", folder.Path.Replace('\\', '/'));
        Assembly program = Manual.Compile($"{example}\nWav2Pos.Files.TrackFile.Write(args[0], track);");
        program.EntryPoint!.Invoke(null, [new[] { folder["example.csv"] }]);
        Assert.InRange(new TrackScore(TrackFile.Read(folder["example.csv"]), truth).MeanMetres, 0, 0.04);
    }

    [Fact]
    public void The_demo_keeps_off_a_recording_of_the_user()
    {
        using var folder = new TempFolder();
        string audio = folder.Write("audio.wav", "precious");

        Outcome outcome = CommandLine.Run("demo", "-o", folder.Path);

        Assert.Equal((2, "precious"), (outcome.ExitCode, File.ReadAllText(audio)));
    }
}
