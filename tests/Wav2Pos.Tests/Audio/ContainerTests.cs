using Wav2Pos.Audio;
using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Tests.Audio;

public sealed class ContainerTests
{
    private static readonly WavBytes[] Formats =
        [new(Bits: 8), new(), new(Bits: 24), new(Bits: 32), new(Bits: 32, IsFloat: true), new(Bits: 64, IsFloat: true)];

    [Theory]
    [InlineData("aiff", true)]
    [InlineData("aiff, sound first", false)]
    [InlineData("aifc", true)]
    [InlineData("caf", true)]
    [InlineData("caf, unfinished", true)]
    [InlineData("w64", true)]
    public void Any_samples_come_back_from_a_file_and_from_a_pipe(string container, bool suitsPipe)
    {
        for (int seed = 0; seed < 60; seed++)
        {
            var random = new Random(seed);
            WavBytes format = Formats[seed % Formats.Length];
            float[][] signal = Noise.Channels(random, random.Next(1, 8), random.Next(1, seed < 6 ? 9000 : 50), format.Bits);
            byte[] bytes = ContainerBytes.Encode(container, format, signal);
            var strict = new RecordingOptions { Warn = Assert.Fail };
            using var file = Recording.FromStream(new MemoryStream(bytes), strict);
            using var pipe = Recording.FromStream(suitsPipe ? new Trickle(bytes, 1 + seed) : new MemoryStream(bytes), strict);

            Assert.Equal(signal[0].Length, file.SampleCount);
            Assert.Equal(signal, file.ReadToEnd());
            Assert.Equal(signal, pipe.ReadToEnd());
        }
    }

    [Theory]
    [InlineData("aiff", 44_100)]
    [InlineData("caf", 384_000)]
    [InlineData("w64", 11_025)]
    public void The_rate_is_read(string container, int rate)
    {
        using AudioDecoder decoder =
            AudioFormats.Open(new MemoryStream(ContainerBytes.Encode(container, new WavBytes(rate), [[0]])), "a", null);

        Assert.Equal(rate, decoder.SampleRate);
    }
}
