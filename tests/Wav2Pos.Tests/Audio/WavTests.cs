using Wav2Pos.Audio;

namespace Wav2Pos.Tests.Audio;

public sealed class WavTests : IDisposable
{
    // Multiples of 1/128, which every format holds exactly, and more than one block of them.
    private static readonly float[][] Signal =
        [.. Enumerable.Range(1, 3).Select(c => Enumerable.Range(0, 6001).Select(n => (n * 7 * c % 256 / 128f) - 1).ToArray())];

    private static readonly Dictionary<string, WavBytes> Dialects = new()
    {
        ["8 bits"] = new(Bits: 8),
        ["16 bits"] = new(),
        ["24 bits"] = new(Bits: 24),
        ["32 bits"] = new(Bits: 32),
        ["24 in 32"] = new(Bits: 24) { ContainerBits = 32 },
        ["24 in 32, extensible"] = new(Bits: 24) { ContainerBits = 32, IsExtensible = true },
        ["float"] = new(Bits: 32, IsFloat: true),
        ["double, extensible"] = new(Bits: 64, IsFloat: true) { IsExtensible = true },
        ["RF64"] = new() { IsRf64 = true, HasExtraChunks = true },
        ["extra chunks of odd sizes"] = new(Bits: 24) { HasExtraChunks = true },
        ["length zero"] = new() { ClaimedSize = 0 },
        ["ffmpeg's unknown length"] = new() { ClaimedSize = uint.MaxValue },
        ["arecord's unknown length"] = new() { ClaimedSize = 0x8000_0000 },
        ["sox's unknown length"] = new() { ClaimedSize = 0x7FFF_EFFC },
    };

    private readonly TempFolder folder = new();
    private readonly List<string> warnings = [];

    public static TheoryData<string> DialectNames => [.. Dialects.Keys];

    private RecordingOptions Options => new() { Warn = warnings.Add };

    public void Dispose() => folder.Dispose();

    [Theory]
    [MemberData(nameof(DialectNames))]
    public void Every_dialect_gives_the_same_samples_from_a_file_and_from_a_pipe(string dialect)
    {
        using var file = Recording.Open(Dialects[dialect].Save(folder["a.wav"], Signal), Options);
        using var pipe = Recording.FromStream(new Trickle(Dialects[dialect].Encode(Signal), 101), Options);

        Assert.Equal(Signal[0].Length, file.SampleCount);
        Assert.Equal(Signal, file.ReadToEnd());
        Assert.Equal(Signal, pipe.ReadToEnd());
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void The_quietest_24_bit_samples_survive_at_either_end_of_four_bytes(bool isPaddedAtTop)
    {
        float[] quiet = [.. new[] { 0, 1, -1, 3, -2 }.Select(steps => steps / 8_388_608f)];
        var dialect = new WavBytes(Bits: 24) { ContainerBits = 32, IsPaddedAtTop = isPaddedAtTop };

        Assert.Equal(quiet, Read(dialect.Encode(quiet))[0]);
    }

    [Fact]
    public void A_file_cut_short_is_used_as_far_as_it_goes()
    {
        Assert.Equal(Signal.Select(channel => channel[..4000]), Read(new WavBytes().Encode(Signal)[..(44 + (6 * 4000) + 3)]));
        Assert.Contains("a.wav is cut short: it holds 0.25 s of the 0.375 s", Assert.Single(warnings));
    }

    [Fact]
    public void Audio_past_a_stale_length_is_used()
    {
        Assert.Equal(Signal, Read(new WavBytes { ClaimedSize = 600 }.Encode(Signal)));
        Assert.Contains("All of it is used", Assert.Single(warnings));
    }

    [Fact]
    public void Raw_samples_from_a_pipe_are_given_as_they_arrive()
    {
        var pipe = new Trickle(new WavBytes().Samples(Signal), 64);
        using var recording = Recording.FromStream(pipe, raw: new PcmFormat(SampleFormat.S16, 3, 16_000));

        Assert.Equal((10, 64), (recording.Read([new float[999], new float[999], new float[999]], 0, 999), pipe.BytesRead));
        Assert.Null(recording.SampleCount);
        Assert.Equal(Signal.Select(channel => channel[10..]), recording.ReadToEnd());
    }

    [Theory]
    [InlineData(float.NaN, "NaN")]
    [InlineData(float.NegativeInfinity, "infinite")]
    public void A_sample_that_is_not_finite_is_refused_unless_its_channel_is_left_out(float sample, string cause)
    {
        float[] broken = new float[16_000];
        broken[8000] = sample;
        byte[] bytes = new WavBytes(Bits: 32, IsFloat: true).Encode(new float[16_000], broken);

        Refusal.Says(() => Read(bytes), "a.wav", "channel 2", cause, "0.5 s");
        using var recording = Recording.Open(folder["a.wav"], new RecordingOptions { Channels = [1] });
        Assert.Equal(16_000, recording.ReadToEnd()[0].Length);
    }

    [Theory]
    [InlineData(0, 0x6767_4F, "is not audio of any kind")]
    [InlineData(16, int.MaxValue, "damaged")]
    [InlineData(20, 0x0003_0055, "compressed")]
    [InlineData(22, 60_000, "60000 channels")]
    [InlineData(24, 4000, "4000 Hz")]
    [InlineData(32, 0x0010_0007, "damaged")]
    public void An_impossible_header_is_refused(int offset, int value, string cause)
    {
        byte[] bytes = new WavBytes().Encode(Signal);
        BitConverter.GetBytes(value).CopyTo(bytes, offset);

        Refusal.Says(() => Read(bytes), "a.wav", cause);
    }

    [Fact]
    public void Missing_and_empty_files_are_refused()
    {
        Refusal.Says(() => Recording.Open(folder["b.wav"]), "b.wav does not exist");
        Refusal.Says(() => Recording.Open(folder.Path), "holds no audio files");
        Refusal.Says(() => Read([]), "a.wav is empty");
        Refusal.Says(() => Read(new WavBytes { HasExtraChunks = true }.Encode([[]])), "a.wav holds no samples");
    }

    [Fact]
    public void Written_audio_is_plain_32_bit_PCM_and_is_turned_down_rather_than_clipped()
    {
        WavFile.Write(folder["b.wav"], Signal);
        WavFile.Write(folder["c.wav"], [[4, -2], [1, 0]]);

        Assert.Equal(new WavBytes(Bits: 32).Encode(Signal), File.ReadAllBytes(folder["b.wav"]));
        Assert.Equal([[1, -0.5f], [0.25f, 0]], Read(File.ReadAllBytes(folder["c.wav"])));
    }

    private float[][] Read(byte[] bytes)
    {
        File.WriteAllBytes(folder["a.wav"], bytes);
        using var recording = Recording.Open(folder["a.wav"], Options);
        return recording.ReadToEnd();
    }
}
