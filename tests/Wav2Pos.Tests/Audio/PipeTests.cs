using Wav2Pos.Audio;

namespace Wav2Pos.Tests.Audio;

public sealed class PipeTests
{
    private static readonly float[][] Signal = Noise.Channels(new Random(1), 3, 1600);

    [Fact]
    public void All_the_audio_and_nothing_else_is_read_whatever_the_headers_claim()
    {
        for (int seed = 0; seed < 400; seed++)
        {
            var random = new Random(seed);
            int bits = 8 * random.Next(2, 5), count = random.Next(2, 7), stride = count * bits / 8;
            float[][] signal = Noise.Channels(random, count, random.Next(40, seed < 10 ? 20_000 : 300), bits);
            int length = signal[0].Length;
            int[] cuts = [0, .. Enumerable.Range(0, seed % 4).Select(_ => random.Next(length)).Order(), length];
            List<byte> bytes = [];
            foreach (float[][] part in cuts.Zip(cuts[1..], (from, to) => signal.Cut(from..to)))
            {
                // A claim that is right, too short, zero or unknown. Where it is unknown, the writer may stop within an instant.
                int size = part[0].Length * stride;
                uint? claim = random.GetItems<uint?>([null, (uint)random.Next(Math.Max(0, size - 40)), 0, 0x8000_0000], 1)[0];
                var format = new WavBytes(Bits: bits) { ClaimedSize = claim, HasExtraChunks = random.Next(2) == 0 };
                bytes.AddRange(format.Encode(part));
                bytes.AddRange(new byte[claim == 0x8000_0000 ? random.Next(stride - 1) : 0]);
            }

            using var pipe = Recording.FromStream(new Trickle([.. bytes], random.Next(1, 100)));
            Assert.True(signal.Zip(pipe.ReadToEnd()).All(pair => pair.First.SequenceEqual(pair.Second)), $"Seed {seed}");
        }
    }

    [Fact]
    public void A_saved_pipe_is_read_past_its_second_header()
    {
        var format = new WavBytes { HasExtraChunks = true };
        List<string> warnings = [];
        byte[] bytes = [.. format.Encode(Signal.Cut(..800)), .. format.Encode(Signal.Cut(800..))];
        using var recording = Recording.FromStream(new MemoryStream(bytes), new() { Warn = warnings.Add });

        Assert.Equal(Signal, recording.ReadToEnd());
        Assert.Contains("new header at 0.05 s", Assert.Single(warnings));
    }

    [Fact]
    public void A_second_header_of_another_format_is_refused()
    {
        byte[] bytes = [.. new WavBytes().Encode(Signal), .. new WavBytes(48_000).Encode(Signal)];

        Refusal.Says(() => Recording.FromStream(new Trickle(bytes, 99)).ReadToEnd(), "header at 0.1 s", "another rate");
    }

    [Fact]
    public void A_header_is_not_taken_for_raw_samples()
    {
        static float[][] Read(SampleFormat samples) =>
            Recording.FromStream(new Trickle(new WavBytes().Encode(Signal), 5), raw: new(samples, 3, 16_000)).ReadToEnd();

        Assert.Equal(Signal, Read(SampleFormat.S16));
        Refusal.Says(() => Read(SampleFormat.S24), "--raw");
    }

    [Fact]
    public void Audio_that_only_starts_like_a_header_is_audio()
    {
        byte[] bytes = [.. "RIFF1234WAVxLIST1234INFRIFF1234WAV"u8];
        using var recording = Recording.FromStream(new Trickle(bytes, 3), raw: new(SampleFormat.U8, 1, 16_000));

        Assert.Equal(bytes.Select(value => (value - 128) / 128f), recording.ReadToEnd()[0]);
    }

    [Fact]
    public void Reading_a_pipe_allocates_nothing()
    {
        byte[] bytes = new WavBytes { ClaimedSize = 0 }.Encode(Noise.Channels(new Random(1), 1, 100_000));
        using var recording = Recording.FromStream(new Trickle(bytes, 1000));
        float[][] block = [new float[1000]];
        int done = Enumerable.Range(0, 40).Sum(_ => recording.Read(block, 0, 1000));

        long allocated = GC.GetAllocatedBytesForCurrentThread();
        while (recording.Read(block, 0, 1000) is > 0 and int count)
        {
            done += count;
        }

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - allocated, 0, 1000);
        Assert.Equal(100_000, done);
    }
}
