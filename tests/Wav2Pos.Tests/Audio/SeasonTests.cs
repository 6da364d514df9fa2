using Wav2Pos.Audio;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Audio;

public sealed class SeasonTests : IDisposable
{
    private const int Rate = 8_000;

    private readonly TempFolder temp = new();
    private readonly List<string> warnings = [];

    [Theory]
    [InlineData("west/20240501_235958.WAV", "west/20240502_000003.WAV", "east/20240501_235959.WAV", "east/20240502_000002.WAV")]
    [InlineData("WEST_0+1_20240501$235958.wav", "WEST_0+1_20240502$000003.wav", "EAST_0+1_20240501$235959.wav",
        "EAST_0+1_20240502$000002.wav")]
    [InlineData("may1/west 2024-05-01T23-59-58.wav", "may2/west 2024-05-02T00-00-03.wav", "may1/east 2024-05-01T23-59-59.wav",
        "may2/east 2024-05-02T00-00-02.wav")]
    public void Files_lie_at_the_times_in_their_names_however_far_the_reading_skips(params string[] names)
    {
        double[] starts = [0, 5, 1, 4];
        foreach ((string name, double start) in names.Zip(starts))
        {
            Save(name, start, new WavBytes(Rate));
        }

        Assert.Equal([0.5, 0], At(0.5));
        Assert.Equal([1.5, 1.5], At(1.5));
        Assert.Equal([0, 0], At(3.5));
        Assert.Equal([5.25, 5.25], At(5.25));
        Assert.Empty(warnings);
    }

    [Fact]
    public void Headers_give_fractions_of_a_second_and_time_zones()
    {
        Save("west.wav", 0, new WavBytes(Rate) { Timestamp = "2024-05-01T22:00:00-02:00", HasTagsAtEnd = true });
        Save("east.wav", 0.25, new WavBytes(Rate) { Timestamp = "2024-05-02T00:00:00.250Z" });

        Assert.Equal([1, 1], At(1));
    }

    [Fact]
    public void A_calibrated_clock_replaces_the_date_and_an_empty_file_costs_only_itself()
    {
        Save("west/20240501_050000.WAV", 0, new WavBytes(Rate));
        Save("east/20240501_050007.WAV", 0.5, new WavBytes(Rate));
        temp.Write("east/20240501_050100.WAV", "");

        Assert.Equal([1, 1], At(1, eastClock: new RecorderClock(0.5, 0)));
        Assert.Contains("20240501_050100.WAV is empty", Assert.Single(warnings));
    }

    [Fact]
    public void Files_of_unlike_rates_are_read_at_the_lowest()
    {
        Save("west_20240501_050000.wav", 0, new WavBytes(Rate));
        Save("east_20240501_050001.wav", 1, new WavBytes(22_050));

        Assert.Equal([1.5, 1.5], At(1.5));
    }

    [Fact]
    public void A_recorder_whose_clock_was_never_set_is_named()
    {
        Save("west/20240501_050000.WAV", 0, new WavBytes(Rate));
        Save("east/19700101_000000.WAV", 0, new WavBytes(Rate));

        Refusal.Says(() => At(0), "19700101_000000.WAV", "clock");
    }

    public void Dispose() => temp.Dispose();

    /// <summary>Two seconds in which each sample is a tenth of its true time.</summary>
    private void Save(string name, double start, WavBytes format)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(temp[name])!);
        format.Save(
            temp[name], [.. Enumerable.Range(0, 2 * format.Rate).Select(n => (float)(start + ((double)n / format.Rate)) / 10)]);
    }

    /// <summary>
    /// The true time that each channel holds at a time of the recording, after reading a little and skipping the rest.
    /// </summary>
    private double[] At(double seconds, RecorderClock? eastClock = null)
    {
        Microphone[] stations = [new("west", default(Point3)), new("east", new Point3(9, 0, 0)) { Clock = eastClock }];
        var options =
            new RecordingOptions { Microphones = new(stations), ReadsDates = true, Warn = warnings.Add, Note = _ => { } };
        using var recording = Recording.Open(temp.Path, options);
        recording.UseOwnRate(warn: null);
        float[][] block = [new float[10], new float[10]];
        recording.Read(block, 0, 10);
        recording.Skip((long)(seconds * Rate) - 10);
        recording.Read(block, 0, 1);
        return [.. block.Select(channel => Math.Round(10.0 * channel[0], 3))];
    }
}
