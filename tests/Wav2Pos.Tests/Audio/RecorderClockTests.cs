using Wav2Pos.Audio;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Audio;

/// <summary>The clock and polarity columns of a microphone table, and what they do to a recording.</summary>
public sealed class RecorderClockTests : IDisposable
{
    private const int Rate = Acoustics.SampleRate;
    private const string Heading = "name,x,y,z,clock_offset_s,clock_drift_ppm,polarity\n";

    private readonly TempFolder temp = new();

    public void Dispose() => temp.Dispose();

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Channels_are_brought_to_the_first_microphones_clock_and_polarity(bool areSeparateFiles)
    {
        float[][] channels = [Record(0, 0, 1), Record(0.25013, 200, 1), Record(-0.50007, -150, -1)];
        foreach ((int index, float[][] file) in channels.Chunk(areSeparateFiles ? 1 : 3).Index())
        {
            WavFile.Write(temp[$"{(char)('a' + index)}.wav"], file);
        }

        string table = temp.Write("rig.csv", $"{Heading}a,0,0,0,0,0,1\nb,1,0,0,0.25013,200,1\nc,0,1,0,-0.50007,-150,-1\n");
        List<string> warnings = [];
        using var recording = Recording.Open(temp.Path, new() { Microphones = MicrophoneArray.Load(table), Warn = warnings.Add });
        float[][] lined = recording.ReadToEnd();

        Assert.Empty(warnings);
        Assert.Equal(recording.SampleCount, lined[0].Length);
        Assert.All(lined[1][..(Rate / 5)], sample => Assert.Equal(0, sample));
        Assert.All(lined, channel => Assert.InRange(
            Enumerable.Range(Rate / 2, 3 * Rate / 4).Max(n => Math.Abs(channel[n] - SoundAt((double)n / Rate))), 0, 0.002));
    }

    [Fact]
    public void A_drift_is_still_met_after_an_hour()
    {
        // The hour is skipped by an offset, so that only its last second is filtered.
        var clock = new RecorderClock(-3599, 200);
        var resampler = new Resampler(Rate);
        var retimer = new Retimer(resampler, clock);
        float[] block = new float[Rate];
        for (int second = 0; second <= 3601; second++)
        {
            for (int n = 0; n < Rate && second >= 3599; n++)
            {
                block[n] = SoundAt(clock.OffsetSeconds + ((second + ((double)n / Rate)) / 1.0002));
            }

            resampler.Push(block);
            retimer.Pull(isEnd: false);
        }

        Assert.Equal(Rate, retimer.Read(block));
        Assert.InRange(Enumerable.Range(0, Rate).Max(n => Math.Abs(block[n] - SoundAt((double)n / Rate))), 0, 0.002);
    }

    [Fact]
    public void A_saved_table_keeps_its_clocks_and_polarities()
    {
        Microphone[] microphones =
        [
            new("a", new Point3(0, 0, 0)) { Clock = default(RecorderClock) },
            new("b", null) { Clock = new RecorderClock(-12.3456789, 56.789), IsInverted = true },
            new("c", new Point3(1, 2, 3)),
        ];
        new MicrophoneArray(microphones).Save(temp["rig.csv"], [0.1, null, null]);

        Assert.Equal("name,x,y,z,uncertainty,clock_offset_s,clock_drift_ppm,polarity", File.ReadLines(temp["rig.csv"]).First());
        Assert.Equal(microphones, MicrophoneArray.Load(temp["rig.csv"]));
    }

    [Theory]
    [InlineData("a,0,0,0,90000,0,1", "in seconds")]
    [InlineData("a,0,0,0,0,1e6,1", "parts per million")]
    [InlineData("a,0,0,0,0,0,2", "-1 for an inverted channel")]
    public void An_impossible_clock_or_polarity_is_refused(string row, string fix) =>
        Refusal.Says(() => MicrophoneArray.Load(temp.Write("rig.csv", Heading + row)), "rig.csv", "line 2", fix);

    private static float SoundAt(double seconds) =>
        (float)(0.3 * (double.SinPi(2 * 433 * seconds) + double.SinPi(2 * 5011 * seconds)));

    private static float[] Record(double offsetSeconds, double driftPpm, int polarity) =>
        [.. Enumerable.Range(0, 2 * Rate).Select(n => polarity * SoundAt(offsetSeconds + (n / (1 + (driftPpm / 1e6)) / Rate)))];
}
