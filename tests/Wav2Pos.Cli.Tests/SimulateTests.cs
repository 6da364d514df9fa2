using Wav2Pos.Audio;
using Wav2Pos.Files;
using Wav2Pos.Geometry;

namespace Wav2Pos.Cli.Tests;

public sealed class SimulateTests
{
    [Fact]
    public void Writes_scenes_that_a_seed_repeats_and_reports_both_reverberation_times()
    {
        using var temp = new TempFolder();
        string[] options = ["--seconds", "0.5", "--room", "7x8x2.5", "--t60", "0.4", "--layout", "six-faces"];

        Outcome both = CommandLine.Run(["simulate", "-o", temp["a"], "--count", "2", .. options]);
        CommandLine.Run(["simulate", "-o", temp["b"], "--seed", "2", "--threads", "1", .. options]);

        Assert.Equal((0, ""), (both.ExitCode, both.Error));
        Assert.Matches(
            @"t60_nominal,t60_measured\s+scene-0001,7x8x2.5,6,1,[\d.]+,343,0.400,0\.[4-7]\d\d\s+scene-0002,", both.Output);
        Assert.Equal(["scene-0001", "scene-0002"], Directory.GetFileSystemEntries(temp["a"]).Select(Path.GetFileName).Order());
        Assert.All(["audio.wav", "mics.csv", "room.txt", "source.wav", "truth.csv"], file =>
            Assert.Equal(File.ReadAllBytes(temp[$"a/scene-0002/{file}"]), File.ReadAllBytes(temp[$"b/scene-0002/{file}"])));
    }

    [Fact]
    public void Puts_a_room_around_a_given_array_and_replaces_a_scene_only_when_forced()
    {
        using var temp = new TempFolder();
        string mics = temp.Write("mics.csv", "name,x,y,z\ndoor,-300,-100,100\ndesk,300,-100,100\nlamp,0,250,220\n");
        string[] arguments = ["simulate", "-o", temp["out"], "--seconds", "0.5", "--mics", mics, "--units", "cm"];

        Assert.Equal(0, CommandLine.Run(arguments).ExitCode);
        Outcome refused = CommandLine.Run([.. arguments, "--sources", "2"]);
        Assert.Equal((2, true), (refused.ExitCode, File.Exists(temp["out/scene-0001/source.wav"])));
        Outcome forced = CommandLine.Run([.. arguments, "--sources", "2", "--force"]);
        Assert.Equal((0, false), (forced.ExitCode, File.Exists(temp["out/scene-0001/source.wav"])));

        var written = MicrophoneArray.Load(temp["out/scene-0001/mics.csv"]);
        using var audio = Recording.Open(temp["out/scene-0001/audio.wav"]);
        Assert.Equal(["door", "desk", "lamp"], written.Select(microphone => microphone.Name));
        Assert.Equal(6, written[0].Position!.Value.DistanceTo(written[1].Position!.Value), 1e-3);
        Assert.All(written, microphone => Assert.True(microphone.Position is { X: > 0, Y: > 0 }));
        Assert.Equal((3, 8000L), (audio.ChannelCount, audio.SampleCount));
        Assert.Equal(2 * 25, TruthFile.Read(temp["out/scene-0001/truth.csv"]).Count);
    }

    [Fact]
    public void Writes_steady_sources_and_loose_recorders_and_leaves_none_behind_when_replaced()
    {
        using var temp = new TempFolder();
        string[] arguments = ["simulate", "-o", temp["out"], "--seconds", "1", "--mic-count", "3", "--force"];
        string[] loose = ["--tour", "--lived-in", "--steady-sources", "2", "--clock-offset", "1", "--clock-drift", "200"];

        Assert.Equal(0, CommandLine.Run([.. arguments, .. loose, "--hiss", "-30:-20", "--inverted-channels", "1"]).ExitCode);

        string[] clocks = File.ReadAllLines(temp["out/scene-0001/clocks.csv"]);
        Assert.Equal((4, "name,x,y,z,clock_offset_s,clock_drift_ppm"), (clocks.Length, clocks[0]));
        Assert.EndsWith(",0.000000,0.00", clocks[1]);
        Assert.Equal(2, TruthFile.Read(temp["out/scene-0001/steady.csv"]).Count);
        Assert.All(TruthFile.Read(temp["out/scene-0001/truth.csv"]), point => Assert.Equal(1, point.Source));
        Assert.Matches(@"^name,fault\s+\w+,inverted\s+$", File.ReadAllText(temp["out/scene-0001/faults.csv"]));
        Assert.Equal(3, Directory.GetFiles(temp["out/scene-0001/recorders"]).Length);

        Assert.Equal(0, CommandLine.Run([.. arguments, "--sources", "0"]).ExitCode);

        Assert.Equal(
            ["audio.wav", "mics.csv", "room.txt", "truth.csv"],
            Directory.GetFiles(temp["out"], "*", SearchOption.AllDirectories).Select(Path.GetFileName).Order());
    }

    [Theory]
    [InlineData("--room 7x8x2.5 --t60 0.05", "0.121 to 5 s")]
    [InlineData("--snr loud", "--snr cannot be 'loud'")]
    [InlineData("--t60 0.4 --absorption 0.3", "Give one of them")]
    [InlineData("--layout ring", "near-walls, scattered, six-faces, one-height")]
    [InlineData("--sounds no-such-folder", "no-such-folder")]
    [InlineData("--dead-channels 7", "0 to 6")]
    [InlineData("--studio big", "Give a whole number")]
    [InlineData("--clock-drift 500", "0 to 200")]
    [InlineData("--count 0", "--count cannot be 0")]
    public void Bad_options_are_refused_and_nothing_is_written(string options, string expected)
    {
        using var temp = new TempFolder();

        Outcome outcome = CommandLine.Run(["simulate", "-o", temp["out"], .. options.Split(' ')]);

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(expected, outcome.Error);
        Assert.Empty(Directory.GetFileSystemEntries(temp.Path));
    }
}
