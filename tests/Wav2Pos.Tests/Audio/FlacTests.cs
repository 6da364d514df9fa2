using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Wav2Pos.Audio;
using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Tests.Audio;

public sealed class FlacTests
{
    private const int Length = 1500;
    private const int LengthOffset = 22;
    private readonly List<string> warnings = [];

    [Theory]
    [InlineData(8, 1)]
    [InlineData(16, 2)]
    [InlineData(16, 8)]
    [InlineData(24, 3)]
    [InlineData(32, 2)]
    public void What_the_reference_encoder_wrote_is_decoded_exactly(int bits, int channels)
    {
        byte[] bytes = Fixture(bits, channels);

        Assert.Equal(Signal(bits, channels), Read(new MemoryStream(bytes)));
        Assert.Equal(Signal(bits, channels), Read(new Trickle(bytes, 7)));
        Assert.Empty(warnings);
    }

    [Fact]
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Security", "CA5351", Justification = "FLAC's signature is an MD5.")]
    public void Real_sounds_match_the_signatures_that_their_encoder_stored()
    {
        string[] paths = Directory.GetFiles(Repository.Shared("corpus/train"), "*.flac", SearchOption.AllDirectories);
        Assert.NotEmpty(paths);
        foreach (byte[] bytes in paths.Order().Where((_, index) => index % 20 == 0).Select(File.ReadAllBytes))
        {
            short[] samples = [.. Read(new MemoryStream(bytes))[0].Select(sample => (short)(sample * 32768))];
            Assert.Equal(bytes[26..42], MD5.HashData(MemoryMarshal.AsBytes(samples.AsSpan())));
        }
    }

    [Fact]
    [System.Diagnostics.CodeAnalysis.SuppressMessage("Security", "CA5351", Justification = "FLAC's signature is an MD5.")]
    public void Blocks_of_varying_size_from_an_early_encoder_match_their_signature()
    {
        byte[] bytes = File.ReadAllBytes(Repository.Shared("recorders/flac-old-variable-blocks.flac"));
        using AudioDecoder decoder = AudioFormats.Open(new MemoryStream(bytes), "old", warnings.Add);
        List<short> samples = [];
        while (decoder.NextBlock() > 0)
        {
            float[] left = [.. decoder.Channel(0)], right = [.. decoder.Channel(1)];
            samples.AddRange(left.Zip(right, (a, b) => new[] { a, b }).SelectMany(pair => pair).Select(x => (short)(x * 32768)));
        }

        Assert.Equal(bytes[26..42], MD5.HashData(MemoryMarshal.AsBytes(CollectionsMarshal.AsSpan(samples))));
    }

    [Fact]
    public void A_rate_that_changes_is_refused() => Refusal.Says(
        () => Recording.Open(Repository.Shared("recorders/flac-changing-rate.flac")), "from 32000 to 24000 Hz at 5.12 s");

    [Fact]
    public void An_unstated_length_is_counted()
    {
        byte[] bytes = Fixture(16, 2);
        bytes.AsSpan(LengthOffset, 4).Clear();
        using var recording = Recording.FromStream(new MemoryStream(bytes));

        Assert.Equal(Length, recording.SampleCount);
        Assert.Equal(Signal(16, 2), recording.ReadToEnd());
    }

    [Fact]
    public void Tags_before_and_after_are_passed_over()
    {
        byte[] tagged = [.. "ID3"u8, 4, 0, 0, 0, 0, 1, 2, .. new byte[130], .. Fixture(16, 2), .. "TAG"u8];

        Assert.Equal(Signal(16, 2), Read(new MemoryStream(tagged)));
    }

    [Fact]
    public void A_file_cut_short_is_used_to_its_last_whole_frame()
    {
        Assert.Equal(Signal(16, 2).Select(channel => channel[..1280]), Read(new MemoryStream(Fixture(16, 2)[..^9])));
        Assert.Contains("cut short", Assert.Single(warnings));
    }

    [Fact]
    public void An_impossible_length_is_refused()
    {
        byte[] bytes = Fixture(16, 2);
        bytes[LengthOffset] = 0xFF;

        Refusal.Says(() => Read(new MemoryStream(bytes)), "claims more audio");
    }

    [Fact]
    public void A_flipped_bit_in_a_frame_never_gives_wrong_samples()
    {
        byte[] clean = Fixture(16, 2);
        float[] expected = Signal(16, 2)[0];
        for (int at = clean.AsSpan().IndexOf<byte>([0xFF, 0xF8]); at < clean.Length; at += 5)
        {
            byte[] bytes = [.. clean];
            bytes[at] ^= (byte)(1 << (at % 8));
            warnings.Clear();
            try
            {
                // Damage can make a frame run past the end of the file, which then seems cut short.
                float[] read = Read(new MemoryStream(bytes))[0];
                Assert.Equal(expected[..read.Length], read);
                Assert.Single(warnings);
            }
            catch (InputException refusal)
            {
                Assert.Contains("damaged", refusal.Message);
            }
        }
    }

    internal static byte[] Fixture(int bits, int channels) =>
        File.ReadAllBytes(Path.Combine(Repository.Root, $"tests/Wav2Pos.Tests/Audio/Fixtures/{bits}bit-{channels}ch.flac"));

    private static float[][] Signal(int bits, int channels) =>
        [.. Enumerable.Range(0, channels).Select(c => Enumerable.Range(0, Length).Select(n => Sample(n, c, bits)).ToArray())];

    /// <summary>The signal of Fixtures/make.py.</summary>
    private static float Sample(long n, int channel, int bits)
    {
        long noise = ((n + 1) * (n + 7) * (channel + 3) * 2654435761 % (1L << 32)) - (1L << 31);
        long triangle = (Math.Abs((n * 37 % 1024) - 512) - 256) << 22;
        long value = (n / 256) switch
        {
            0 => triangle + (noise >> 9),
            1 => 1 << 28,
            2 => noise,
            3 => (triangle + (noise >> 5)) >> 26 << 26,
            4 => triangle + ((noise >> 7) * (channel % 2)),
            _ => triangle + ((noise >> 7) * (1 - (channel % 2))),
        };
        return (value >> (32 - bits)) / (float)(1L << (bits - 1));
    }

    private float[][] Read(Stream stream)
    {
        using var recording = Recording.FromStream(stream, new RecordingOptions { Warn = warnings.Add });
        return recording.ReadToEnd();
    }
}
