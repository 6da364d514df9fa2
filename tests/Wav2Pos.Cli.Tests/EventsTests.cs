using System.Text.Json;

namespace Wav2Pos.Cli.Tests;

public sealed class EventsTests
{
    [Fact]
    public void Locates_a_simulated_scene_and_says_how_many_sounds_were_dropped()
    {
        using var temp = new TempFolder();
        Outcome simulated = CommandLine.Run("simulate", "--events", "shots", "--seconds", "5", "--seed", "4", "-o", temp.Path);
        string[] take = ["events", temp["scene-0004/audio.wav"], "--mics", temp["scene-0004/mics.csv"], "--height", "1.5"];
        int shots = File.ReadLines(temp["scene-0004/events.csv"]).Count() - 1;

        Outcome table = CommandLine.Run([.. take, "--band", "150-3000"]);
        string labels = temp.Write("labels.txt", "0\t2.5\t=shot\n9\t10\tlate\n");
        Outcome map =
            CommandLine.Run([.. take, "--detections", labels, "-o", temp["shots.geojson"], "--report", temp["shots.html"]]);

        Assert.Equal((0, 0, 0), (simulated.ExitCode, table.ExitCode, map.ExitCode));
        Assert.StartsWith("time,duration,x,y,z,uncertainty,microphones,residual,label\n", table.Output);
        Assert.Equal(1 + shots, table.Output.Count('\n'));
        Assert.Contains("1 sound was located, and 1 dropped: 1 outside the audio's time or band.", map.Error);
        JsonElement point = JsonDocument.Parse(File.ReadAllText(temp["shots.geojson"])).RootElement.GetProperty("features")[0];
        Assert.Equal("=shot", point.GetProperty("properties").GetProperty("label").GetString());
        Assert.Contains("\"picture\"", File.ReadAllText(temp["shots.html"]));
    }

    [Theory]
    [InlineData("--band cannot be '8000-2000'", "--band", "8000-2000")]
    [InlineData("csv, jsonl or geojson", "--format", "kml")]
    [InlineData("would overwrite", "--detections", "{0}", "-o", "{0}")]
    public void A_bad_option_is_refused_before_the_audio_is_opened(string message, params string[] options)
    {
        using var temp = new TempFolder();
        string labels = temp.Write("labels.txt", "1\t2\tcall");

        Outcome refused =
            CommandLine.Run(["events", "none.wav", "--mics", "none.csv", .. options.Select(one => one.Replace("{0}", labels))]);

        Assert.Equal((2, ""), (refused.ExitCode, refused.Output));
        Assert.Contains(message, refused.Error);
    }
}
