using System.Numerics.Tensors;
using Wav2Pos.Audio;
using Wav2Pos.Frames;

namespace Wav2Pos.Calibration;

/// <summary>An unbroken piece of a recording.</summary>
/// <param name="Start">Its first sample's place in the recording: a whole number of hops.</param>
/// <param name="Samples">[the user's channel][sample].</param>
internal sealed record Stretch(long Start, float[][] Samples)
{
    public int Length => Samples[0].Length;

    public double MiddleSeconds => (Start + (Length / 2.0)) / Acoustics.SampleRate;

    /// <summary>[channel]: its <see cref="Level"/> over the whole stretch.</summary>
    public double[] Levels => [.. Samples.Select((_, channel) => Level(channel, 0, Length))];

    public void Invert(int[] channels) =>
        Array.ForEach(channels, channel => TensorPrimitives.Negate(Samples[channel], Samples[channel]));

    /// <summary>The RMS of a channel's first difference, which is free of DC and most rumble.</summary>
    public double Level(int channel, int start, int count) => count < 2 ? 0
        : TensorPrimitives.Distance(
            Samples[channel].AsSpan(start + 1, count - 1), Samples[channel].AsSpan(start, count - 1)) / Math.Sqrt(count);
}

/// <summary>Thins a recording of any length, in one pass, to a few lively stretches, at least one from each equal part.</summary>
internal static class Excerpt
{
    /// <summary>16 s for up to 16 channels, and less for more, which keeps an excerpt near 100 MB.</summary>
    private const int StretchHops = 250, StretchHopsOfAllChannels = 16 * StretchHops;

    public static Stretch[] Read(Recording audio, Action<double> progress, CancellationToken cancellation, int mostStretches = 6)
    {
        int length = Frame.Hop * Math.Min(StretchHops, StretchHopsOfAllChannels / audio.ChannelCount);
        List<(Stretch Stretch, double Liveliness)> kept = [];
        float[][]? spare = null;
        for (long start = 0, part = length; ; start += length)
        {
            float[][] samples = spare ?? [.. Enumerable.Range(0, audio.ChannelCount).Select(_ => new float[length])];
            int count = 0;
            while (count < length
                && audio.Read(samples, count, Math.Min(length - count, Acoustics.SampleRate)) is > 0 and int read)
            {
                cancellation.ThrowIfCancellationRequested();
                count += read;
                progress((start + count) / (audio.SampleCount ?? double.PositiveInfinity));
            }

            if (count < Frame.Length)
            {
                return [.. kept.Select(entry => entry.Stretch)];
            }

            var stretch = new Stretch(start, count == length ? samples : [.. samples.Select(channel => channel[..count])]);
            kept.Add((stretch, LivelinessOf(stretch)));
            part *= start / part >= mostStretches ? 2 : 1;
            spare = null;
            if (kept.Count > mostStretches)
            {
                var dullest = kept.GroupBy(entry => entry.Stretch.Start / part).Where(rivals => rivals.Count() > 1)
                    .SelectMany(rivals => rivals).MinBy(entry => entry.Liveliness);
                kept.Remove(dullest);
                spare = dullest.Stretch.Length == length ? dullest.Stretch.Samples : null;
            }
        }
    }

    /// <summary>Sums the root of the median channel's level, so that lasting sound counts for more than a bang.</summary>
    private static double LivelinessOf(Stretch stretch) =>
        Enumerable.Range(0, stretch.Length / Frame.Length).Sum(block => Math.Sqrt(
        Tally.Median(stretch.Samples.Select((_, channel) => stretch.Level(channel, block * Frame.Length, Frame.Length)))));
}
