using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;

namespace Wav2Pos.Delays;

/// <summary>How well each lag of each pair fits one frame: a log-likelihood up to scale, with a mean of 0 per pair.</summary>
internal sealed class DelayScores(DelayLayout layout)
{
    public DelayLayout Layout => layout;

    /// <summary>Laid out by <see cref="Layout"/>.</summary>
    public float[] Values { get; } = new float[layout.Length];

    public Span<float> Row(int pair) => Values.AsSpan(layout.Row(pair));

    /// <summary>Brings raw values to a mean of 0 per pair, and clears the guards.</summary>
    public void Centre()
    {
        for (int pair = 0; pair < layout.Pairs.Length; pair++)
        {
            Span<float> row = Row(pair), guarded = Values.AsSpan(layout.GuardedRow(pair));
            TensorPrimitives.Subtract(row, TensorPrimitives.Sum(row) / row.Length, row);
            guarded[..DelayLayout.Guard].Clear();
            guarded[^DelayLayout.Guard..].Clear();
        }
    }

    /// <summary>
    /// Takes from every pair the peak of a source with these travel times, in samples, so that a weaker one shows.
    /// </summary>
    public void RemovePeak(ReadOnlySpan<double> arrivals)
    {
        const int Reach = 3;
        for (int pair = 0; pair < layout.Pairs.Length; pair++)
        {
            (int first, int second, _, _) = layout.Pairs[pair];
            int place = layout.ZeroLag[pair] + (int)Math.Round(arrivals[first] - arrivals[second]);
            foreach (ref float score in Values.AsSpan(place - Reach, (2 * Reach) + 1))
            {
                score = Math.Min(score, 0);
            }
        }
    }

    /// <summary>The same for a signal that reaches all channels at once.</summary>
    public void RemoveLagZero() => RemovePeak(stackalloc double[MicrophoneArray.MaxCount + 1]);

    /// <summary>The score at a fractional lag and its two derivatives by lag, from a Catmull-Rom spline.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public (float Value, float Slope, float Curvature) At(int pair, double lag)
    {
        double whole = Math.Floor(lag);
        int place = layout.ZeroLag[pair] + (int)whole;
        float before = Values[place - 1], left = Values[place], right = Values[place + 1], after = Values[place + 2];
        float linear = 0.5f * (right - before);
        float cubic = (0.5f * (after - before)) + (1.5f * (left - right));
        float square = right - left - linear - cubic;
        float t = (float)(lag - whole);
        return (
            left + (t * (linear + (t * (square + (t * cubic))))),
            linear + (t * ((2 * square) + (3 * t * cubic))),
            (2 * square) + (6 * t * cubic));
    }
}
