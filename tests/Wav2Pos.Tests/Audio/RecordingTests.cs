using Wav2Pos.Audio;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Audio;

public sealed class RecordingTests : IDisposable
{
    private readonly TempFolder folder = new();
    private readonly List<string> warnings = [];

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_folder_is_read_in_natural_order_without_what_is_no_microphone()
    {
        Save("Track 10.wav", "Track 2.WAV", "Track 1.wav", "Sync.wav", "source.wav", "._Track 1.wav", "mics.csv");
        using var recording = Recording.Open(folder.Path, Options("a", "b", "c"));

        Assert.Equal(["Track 1.wav", "Track 2.WAV", "Track 10.wav"], recording.ChannelOrigins);
        Assert.Equal([3, 2, 1], Marks(recording));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("window,door,desk", "Desk.wav,door.wav,window.wav")]
    [InlineData("mic10,mic2,mic1", "take1_Mic_01.wav,take1_Mic_02.wav,take1_Mic_10.wav")]
    [InlineData("left,front left,back", "back.wav,FrontLeft.wav,left.wav")]
    [InlineData("3,2,1", "take 1 track 1.wav,take 1 track 2.wav,take 1 track 3.wav")]
    [InlineData("source,sink,door", "door.wav,sink.wav,source.wav")]
    public void Files_are_matched_by_name_where_the_names_fit(string names, string files)
    {
        Save(files.Split(','));
        using var recording = Recording.Open(folder.Path, Options(names.Split(',')));

        Assert.Equal([3, 2, 1], Marks(recording));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("window,door", "Not used")]
    [InlineData("window,dor,desk", "Only some names")]
    public void Names_that_fit_in_part_get_a_warning(string names, string warning)
    {
        Save("desk.wav", "door.wav", "window.wav");
        using var recording = Recording.Open(folder.Path, Options(names.Split(',')));

        Assert.Contains(warning, Assert.Single(warnings));
    }

    [Theory]
    [InlineData("m1.wav,m10.wav,m2.wav", new[] { 1, 3, 2 })]
    [InlineData("m10.wav,m1.wav,m2.wav", new[] { 2, 3, 1 })]
    [InlineData("m2.wav,m10.wav,m1.wav", new[] { 1, 2, 3 })]
    public void Listed_files_keep_their_order_unless_a_shell_sorted_them(string files, int[] expected)
    {
        using var recording = Recording.Open(Save(files.Split(',')));

        Assert.Equal(expected, Marks(recording));
    }

    [Theory]
    [InlineData("a,b", "a,b")]
    [InlineData("a,b,c,d", "d,b")]
    public void Channels_are_picked_and_reordered_with_their_rows(string rows, string picked)
    {
        string path = new WavBytes().Save(folder["a.wav"], Mark(1), Mark(2), Mark(3), Mark(4));
        using var recording = Recording.Open(path, Options(rows.Split(',')) with { Channels = [4, 2] });

        Assert.Equal([4, 2], Marks(recording));
        Assert.Equal(picked.Split(','), recording.Microphones!.Select(microphone => microphone.Name));
        Assert.Equal(["a.wav channel 4", "a.wav channel 2"], recording.ChannelOrigins);
    }

    [Fact]
    public void Counts_that_differ_and_impossible_picks_are_refused()
    {
        string path = new WavBytes().Save(folder["a.wav"], Mark(1), Mark(2), Mark(3));

        Refusal.Says(() => Recording.Open(path, Options("a", "b")), "a.wav has 3 channels", "2 microphones", "--channels 1-2");
        Refusal.Says(() => Recording.Open(path, Options("a", "b") with { Channels = [1] }), "picks 1", "2 microphones");
        Refusal.Says(() => Recording.Open(path, new() { Channels = [4] }), "no channel 4", "1 to 3");
        Refusal.Says(() => Recording.Open(path, new() { Channels = [2, 2] }), "twice");
        Refusal.Says(() => Recording.Open([path, path]), "a.wav is given twice");
    }

    [Fact]
    public void Files_of_different_rates_line_up()
    {
        int[] rates = [16_000, 8000, 44_100, 96_000];
        string SaveTone(int rate) =>
            new WavBytes(rate, 32, IsFloat: true).Save(folder[$"{rate}"], ResamplerTests.Tone(3000, rate));
        using var recording = Recording.Open([.. rates.Select(SaveTone)]);
        float[][] channels = recording.ReadToEnd();

        Assert.Equal((1600L, 1600), (recording.SampleCount!.Value, channels[0].Length));
        Assert.All(channels, channel =>
            Assert.Equal(channels[0][100..^100], channel[100..^100], (a, b) => Math.Abs(a - b) < 5e-4));
    }

    [Theory]
    [InlineData(new[] { 900, 300, 900, 900 }, 300)]
    [InlineData(new[] { 900, 300, 900, 900, 900, 5000 }, 900)]
    public void Files_of_unequal_length_are_used_while_enough_of_them_last(int[] lengths, int used)
    {
        string[] paths = [.. lengths.Select((length, i) => new WavBytes().Save(folder[$"{i}.wav"], Mark(1, length)))];
        using var recording = Recording.Open(paths, new() { Warn = warnings.Add });

        Assert.Equal(used, recording.SampleCount);
        Assert.Equal([.. Mark(1, 300), .. new float[used - 300]], recording.ReadToEnd()[1]);
        Assert.Contains("1.wav", Assert.Single(warnings));
    }

    [Fact]
    public void Blocks_of_any_size_give_the_same_samples_and_allocate_nothing()
    {
        var random = new Random(1);
        float[] noise = [.. Enumerable.Range(0, 220_500).Select(_ => random.NextSingle() - 0.5f)];
        string path = new WavBytes(44_100).Save(folder["a.wav"], noise);
        using Recording whole = Recording.Open(path), inBlocks = Recording.Open(path);
        float[][] expected = whole.ReadToEnd(), actual = [new float[81_000]];

        int done = inBlocks.Read(actual, 0, 20_000);
        long allocated = GC.GetAllocatedBytesForCurrentThread();
        while (inBlocks.Read(actual, done, random.Next(1, 1000)) is > 0 and int count)
        {
            done += count;
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - allocated, 0, 1000);
        Assert.Equal(expected[0], actual[0][..done]);
    }

    [Fact]
    public void Samples_in_memory_are_checked_like_a_file()
    {
        Assert.Equal(1600, Recording.FromSamples([new float[4800]], 48_000).ReadToEnd()[0].Length);
        Refusal.Says(() => Recording.FromSamples([[0], [0, 0]], 16_000), "differ in length");
        Refusal.Says(() => Recording.FromSamples([[0]], 0), "0 Hz");
        Refusal.Says(() => Recording.FromSamples([[float.NaN]], 16_000).ReadToEnd(), "NaN");
    }

    /// <summary>A constant that tells which file or channel it came from.</summary>
    private static float[] Mark(int number, int length = 50) => [.. Enumerable.Repeat(number / 64f, length)];

    private static int[] Marks(Recording recording) => [.. recording.ReadToEnd().Select(channel => (int)(channel[0] * 64))];

    private string[] Save(params string[] names) =>
        [.. names.Select((name, i) => new WavBytes().Save(folder[name], Mark(i + 1)))];

    private RecordingOptions Options(params string[] names) =>
        new() { Microphones = new MicrophoneArray(names.Select(name => new Microphone(name, null))), Warn = warnings.Add };
}
