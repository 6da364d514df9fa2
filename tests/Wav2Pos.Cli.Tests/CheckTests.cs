using System.Diagnostics;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Cli.Tests;

/// <summary>The check command, and the options of locate that find microphones.</summary>
public sealed class CheckTests : IDisposable
{
    private static readonly Scene Walk = SceneSimulator.Simulate(
        new SceneSettings
        {
            Seconds = 6,
            Room = Box.Room(4.5, 4, 2.6),
            MicrophoneCount = 9,
            Layout = MicrophoneLayout.Scattered,
            T60Seconds = 0.2,
            SpeedMetresPerSecond = 1.2,
        },
        SoundLibrary.Synthetic(SyntheticSound.Speech),
        seed: 3);

    private readonly TempFolder temp = new();

    public CheckTests() => Walk.Save(temp.Path);

    private string[] Rig => ["--mics", temp["mics.csv"], "--room", "4.5x4x2.6"];

    public void Dispose() => temp.Dispose();

    [Fact]
    public void A_fault_exits_with_3_and_is_named_with_its_cure()
    {
        new MicrophoneArray([Walk.Microphones[1], Walk.Microphones[0], .. Walk.Microphones.Skip(2)]).Save(temp["mics.csv"]);

        Outcome outcome = CommandLine.Run(["check", temp["audio.wav"], .. Rig, "--delays", "gcc-phat"]);

        Assert.Equal(3, outcome.ExitCode);
        Assert.Matches(@"^Problem: mic2 and mic1 are swapped.*\s+Exchange their rows", outcome.Output);
    }

    [Theory]
    [InlineData("scenes/adhoc-music-1")]
    [InlineData("scenes/adhoc-speech-1")]
    public void A_sound_rig_exits_with_0(string name)
    {
        string scene = Repository.Shared(name);
        Outcome outcome = CommandLine.Run(
            "check", $"{scene}/audio.wav", "--mics", $"{scene}/mics.csv", "--room", File.ReadAllText($"{scene}/room.txt").Trim());

        Assert.Contains("No problem found", outcome.Output, StringComparison.Ordinal);
        Assert.Equal(0, outcome.ExitCode);
    }

    [Fact]
    public void What_could_not_be_tested_is_no_plain_pass()
    {
        Outcome outcome = CommandLine.Run(["check", temp["audio.wav"], .. Rig, "--delays", "gcc-phat", "--channels", "1-4"]);

        Assert.Equal(0, outcome.ExitCode);
        Assert.StartsWith("Not verified", outcome.Output.TrimEnd().Split('\n')[^1], StringComparison.Ordinal);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Mics_out_writes_the_completed_table(bool isUnmeasured)
    {
        if (isUnmeasured)
        {
            HideThird();
        }

        Outcome outcome =
            CommandLine.Run(["locate", temp["audio.wav"], .. Rig, "--method", "srp-phat", "--mics-out", temp["found.csv"]]);

        Assert.Equal(0, outcome.ExitCode);
        string[] lines = File.ReadAllLines(temp["found.csv"]);
        Assert.Equal("name,x,y,z,uncertainty", lines[0]);
        Assert.Equal(isUnmeasured ? [lines[3]] : [], lines[1..].Where(line => !line.EndsWith(',')));
        Assert.InRange(
            MicrophoneArray.Load(temp["found.csv"])[2].Position!.Value.DistanceTo(Walk.Microphones[2].Position!.Value), 0, 0.2);
    }

    [Fact]
    public void Mics_out_cannot_overwrite_the_microphone_file()
    {
        Assert.Equal(2, CommandLine.Run(["locate", temp["audio.wav"], .. Rig, "--mics-out", temp["mics.csv"]]).ExitCode);
        Assert.Equal("name,x,y,z", File.ReadLines(temp["mics.csv"]).First());
    }

    [Theory]
    [InlineData(0, "warning: The microphones without a position are not placed")]
    [InlineData(2, "error: Finding microphones takes a pass of its own", "--refine-mics")]
    public void Standard_input_cannot_place_microphones(int exitCode, string message, params string[] options)
    {
        HideThird();
        using Process process =
            CommandLine.Start(["locate", "-", .. Rig, "--method", "srp-phat", "--raw", "s16le", "--rate", "16000", .. options]);
        process.StandardInput.Close();

        Assert.Contains(message, process.StandardError.ReadToEnd(), StringComparison.Ordinal);
        process.WaitForExit();
        Assert.Equal(exitCode, process.ExitCode);
    }

    private void HideThird() =>
        new MicrophoneArray(
            Walk.Microphones.Select((microphone, index) => index == 2 ? microphone with { Position = null } : microphone))
            .Save(temp["mics.csv"]);
}
