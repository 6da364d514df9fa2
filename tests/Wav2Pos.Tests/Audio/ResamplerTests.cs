using Wav2Pos.Audio;

namespace Wav2Pos.Tests.Audio;

public sealed class ResamplerTests
{
    private const int Edge = 100;

    public static TheoryData<int> Rates =>
        [8000, 8001, 11_025, 16_001, 22_050, 32_000, 44_056, 44_100, 48_000, 96_000, 191_999, 192_000];

    [Theory]
    [MemberData(nameof(Rates))]
    public void A_tone_comes_out_as_if_it_had_been_sampled_at_16_kHz(int rate)
    {
        foreach (double hertz in new[] { 100, 1234, 7.0 / 16 * Math.Min(rate, Acoustics.SampleRate) })
        {
            float[] actual = Resample(Tone(hertz, rate), rate), expected = Tone(hertz, Acoustics.SampleRate);

            Assert.InRange(
                Enumerable.Range(Edge, actual.Length - (2 * Edge)).Max(n => Math.Abs(actual[n] - expected[n])), 0, 5e-4);
        }
    }

    [Theory]
    [InlineData(22_050)]
    [InlineData(44_100)]
    [InlineData(48_000)]
    [InlineData(96_000)]
    [InlineData(191_999)]
    public void What_would_alias_is_78_dB_down(int rate)
    {
        foreach (double hertz in new[] { 8001, 8040, 8100, 9000, 0.49 * rate })
        {
            Assert.InRange(Resample(Tone(hertz, rate), rate)[Edge..^Edge].Max(Math.Abs), 0, Math.Pow(10, -78 / 20.0));
        }
    }

    [Theory]
    [MemberData(nameof(Rates))]
    public void An_offset_stays_constant_to_both_ends(int rate)
    {
        float[] output = Resample([.. Enumerable.Repeat(0.5f, rate)], rate);

        Assert.Equal(Acoustics.SampleRate, output.Length);
        Assert.InRange(output.Max(sample => Math.Abs(sample - 0.5)), 0, 1e-6);
    }

    [Theory]
    [MemberData(nameof(Rates))]
    public void No_bit_depends_on_the_block_size(int rate)
    {
        float[] input = Tone(1234, rate);
        var random = new Random(rate);
        var resampler = new Resampler(rate);
        var output = new List<float>();
        for (int start = 0, count; start < input.Length; start += count)
        {
            count = Math.Min(random.Next(200), input.Length - start);
            resampler.Push(input.AsSpan(start, count));
            float[] block = new float[random.Next(100)];
            output.AddRange(block[..resampler.Read(block)]);
        }

        Assert.Equal(Resample(input, rate), output.Concat(Drain(resampler)));
    }

    [Fact]
    public void Gain_changes_nothing_else()
    {
        const float Quiet = 1f / (1 << 30);
        float[] loud = Tone(1234, 44_100), quiet = [.. loud.Select(sample => sample * Quiet)];

        Assert.Equal(Resample(loud, 44_100), Resample(quiet, 44_100).Select(sample => sample / Quiet));
    }

    internal static float[] Tone(double hertz, int rate) =>
        [.. Enumerable.Range(0, rate / 10).Select(n => (float)Math.Sin((2 * Math.PI * hertz * n / rate) + 1))];

    private static float[] Resample(float[] input, int rate)
    {
        var resampler = new Resampler(rate);
        resampler.Push(input);
        return Drain(resampler);
    }

    private static float[] Drain(Resampler resampler)
    {
        resampler.Finish();
        float[] output = new float[resampler.Available];
        Assert.Equal(output.Length, resampler.Read(output));
        return output;
    }
}
