using Wav2Pos.Audio;
using Wav2Pos.Evaluation;
using Wav2Pos.Files;
using Wav2Pos.Geometry;

namespace Wav2Pos.Cli.Tests;

public sealed class CalibrateTests : IDisposable
{
    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Fact]
    public void Loose_recorders_are_calibrated_and_then_located()
    {
        (string loose, string tour) = (Repository.Shared("lived/loose-2"), Repository.Shared("lived/tour-speech-2"));
        string[] room = ["--room", File.ReadAllText($"{tour}/room.txt").Trim()];

        Outcome outcome = CommandLine.Run(
            ["calibrate", loose, "--mics", $"{tour}/mics.csv", "--free-clocks", .. room,
                "-o", temp["rig.csv"], "--report", temp["rig.html"]]);
        Outcome located = CommandLine.Run(["locate", loose, "--mics", temp["rig.csv"], .. room, "-o", temp["track.csv"]]);

        Assert.Equal((0, 0), (outcome.ExitCode, located.ExitCode));
        Assert.Contains("Clock drift", File.ReadAllText(temp["rig.html"]), StringComparison.Ordinal);
        var score = new TrackScore(TrackFile.Read(temp["track.csv"]), TruthFile.Read($"{tour}/truth.csv"));
        Assert.InRange(score.MeanMetres, 0, 0.09);
    }

    [Fact]
    public void What_is_undetermined_stays_empty_and_exits_with_3()
    {
        WavFile.Write(temp["silence.wav"], [.. Enumerable.Range(0, 6).Select(_ => new float[Acoustics.SampleRate])]);

        Outcome outcome = CommandLine.Run("calibrate", temp["silence.wav"], "-o", temp["rig.csv"], "--report", temp["rig.html"]);

        Assert.Equal(3, outcome.ExitCode);
        Assert.Contains("undetermined: the recording holds too little sound", outcome.Error, StringComparison.Ordinal);
        Assert.Equal(new Point3?[6], MicrophoneArray.Load(temp["rig.csv"]).Select(microphone => microphone.Position));
    }

    [Fact]
    public void The_table_cannot_overwrite_the_audio()
    {
        string audio = temp.Write("take.wav", "sound");
        Assert.Equal(2, CommandLine.Run("calibrate", audio, "-o", audio).ExitCode);
        Assert.Equal("sound", File.ReadAllText(audio));
    }
}
