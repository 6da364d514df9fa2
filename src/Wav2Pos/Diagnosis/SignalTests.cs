using System.Numerics.Tensors;
using Wav2Pos.Calibration;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;

namespace Wav2Pos.Diagnosis;

/// <summary>Faults that show in the samples alone.</summary>
internal static class SignalTests
{
    /// <summary>50 dB under the typical channel is more than distance and gain explain.</summary>
    private const double DeadRatio = 3e-3;

    /// <summary>Two capsules a centimetre apart correlate less than this.</summary>
    private const double SameSignal = 0.9995;

    private const int Bins = 100, LowestCeiling = 70;

    /// <summary>
    /// How many times fuller the bin at a ceiling is than those under it. The crest of a clean sine gives up to 5.
    /// </summary>
    private const double PileUp = 6;

    /// <summary>The loud tenth of steady noise's frames lies less far over the quiet tenth than this (3 dB).</summary>
    private const double LivelyRatio = 1.4;

    /// <summary>The first stretch in which a channel is silent while others are not, if there is one.</summary>
    public static Stretch? FindSilence(Stretch[] excerpt, int channel) => Array.Find(excerpt, stretch =>
    {
        // Most channels may be dead, so the median is taken of those that are not far under the second loudest.
        double[] levels = stretch.Levels;
        double loud = levels.Where(level => level > 0).OrderDescending().Take(2).LastOrDefault();
        return levels[channel] < DeadRatio * Tally.Median(levels.Where(level => level > DeadRatio * loud));
    });

    /// <summary>Whether a channel's level rises and falls, as that of noise does not.</summary>
    public static bool IsLively(Stretch[] excerpt, int channel)
    {
        double[] levels = [.. excerpt.SelectMany(stretch => Enumerable.Range(0, stretch.Length / Frame.Length)
            .Select(block => stretch.Level(channel, block * Frame.Length, Frame.Length)))];
        return Statistics.Quantile(levels, 0.9) > LivelyRatio * Statistics.Quantile(levels, 0.1);
    }

    /// <summary>The share of a channel's samples that lie at a ceiling or floor, or 0 if they do not pile up there.</summary>
    /// <remarks>Resampling makes a flat top ring, so the ceiling is looked for anywhere near the peak.</remarks>
    public static double ClippedShare(Stretch[] excerpt, int channel)
    {
        float[][] pieces = [.. excerpt.Select(stretch => stretch.Samples[channel])];
        long total = pieces.Sum(piece => (long)piece.Length), clipped = 0;
        float mean = pieces.Sum(piece => TensorPrimitives.Sum(piece)) / total;
        float[] peaks = [pieces.Max(piece => TensorPrimitives.Max(piece)), pieces.Min(piece => TensorPrimitives.Min(piece))];
        foreach (float peak in peaks)
        {
            int[] counts = new int[Bins + 1];
            float scale = peak == mean ? 0 : Bins / (peak - mean);
            foreach (float[] piece in pieces)
            {
                Array.ForEach(piece, sample => counts[(int)Math.Clamp(((sample - mean) * scale) + 0.5f, 0, Bins)]++);
            }

            // Coarsely quantised audio leaves bins empty, so the fullest of many is the one to compare with.
            int ceiling = Enumerable.Range(LowestCeiling, Bins - LowestCeiling + 1).MaxBy(bin => counts[bin]);
            int under = counts[(ceiling - 14)..(ceiling - 3)].Max();
            clipped += under > 0 && counts[ceiling] > PileUp * (under + 1) ? counts[(ceiling - 1)..].Sum() : 0;
        }

        return (double)clipped / total;
    }

    /// <summary>Groups of the given channels that hold one signal, at any gain.</summary>
    public static List<int[]> FindDuplicates(Stretch[] excerpt, IReadOnlyList<int> channels)
    {
        Stretch loudest = excerpt.MaxBy(stretch => stretch.Levels.Sum())!;
        Dictionary<int, float[]> slopes = channels.ToDictionary(channel => channel, channel =>
        {
            float[] samples = loudest.Samples[channel], slope = new float[samples.Length - 1];
            TensorPrimitives.Subtract(samples.AsSpan(1), samples.AsSpan(..^1), slope);
            TensorPrimitives.Divide(slope, TensorPrimitives.Norm(slope), slope);
            return slope;
        });
        int Original(int channel) =>
            channels.First(other =>
                other == channel || Math.Abs(TensorPrimitives.Dot(slopes[other], slopes[channel])) > SameSignal);
        return [.. channels.GroupBy(Original).Where(group => group.Count() > 1).Select(group => group.ToArray())];
    }
}
