using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Simulation.Rendering;

/// <summary>What one path does to the sound that arrives at one instant.</summary>
/// <param name="DelaySamples">How long ago the sound was emitted.</param>
/// <param name="Bass">The gain well below the crossover.</param>
/// <param name="Treble">The gain well above it.</param>
internal readonly record struct Arrival(double DelaySamples, float Bass, float Treble);

/// <summary>
/// A stretch of a signal, oversampled so that many paths can read it at delays and gains that change every sample.
/// </summary>
internal sealed unsafe class DelayLine : IDisposable
{
    /// <summary>Four of the widest vectors.</summary>
    private const int Grain = 64;

    /// <summary>A gentle crossover here follows the way that a talker's back loses level with frequency.</summary>
    private const double CrossoverHz = 1300;
    private const int HalfWidth = 24, Margin = 2 * Grain, PhaseBits = 3, Phases = 1 << PhaseBits;

    /// <summary>[phase][tap]: the filters that oversample by <see cref="Phases"/>.</summary>
    private static readonly float[][] Taps = FractionalDelay.Bank(HalfWidth, Phases);

    /// <summary>[phase, band, sample].</summary>
    private readonly float[] rows;
    private readonly int stride;
    private readonly int origin;

    /// <summary>
    /// Prepares the samples from <paramref name="from"/> up to <paramref name="to"/>. Those that the signal lacks are
    /// 0.
    /// </summary>
    public DelayLine(float[] signal, int from, int to)
    {
        origin = from - Margin;
        int length = (to + Margin - origin + Grain - 1) / Grain * Grain;

        // The odd cache line keeps the rows out of each other's cache sets.
        stride = length + 16;
        rows = ArrayPool<float>.Shared.Rent(2 * Phases * stride);
        float[] treble = new float[length + (2 * HalfWidth)];
        int first = origin - HalfWidth, start = Math.Clamp(first, 0, signal.Length);
        int end = Math.Clamp(first + treble.Length, 0, signal.Length);
        signal.AsSpan(start..end).CopyTo(treble.AsSpan(Math.Clamp(start - first, 0, treble.Length)));
        float[] bass = Filters.LowPassWithoutDelay(treble, CrossoverHz);
        Levels.Add(treble, bass, -1);
        bass.AsSpan(HalfWidth, length).CopyTo(rows);
        treble.AsSpan(HalfWidth, length).CopyTo(rows.AsSpan(stride));
        for (int phase = 1; phase < Phases; phase++)
        {
            Filter(bass, Taps[phase], rows.AsSpan(2 * phase * stride, length));
            Filter(treble, Taps[phase], rows.AsSpan(((2 * phase) + 1) * stride, length));
        }
    }

    /// <summary>
    /// Adds a path to the output that begins at sample <paramref name="start"/>, gliding between two arrivals. The output's
    /// length is a power of two from 16. It interpolates between phases with a line, or more exactly with a cubic.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<float> output, int start, Arrival first, Arrival next, bool cubic)
    {
        int count = output.Length, width = Vector<float>.Count;
        double position = start - origin - first.DelaySamples, drift = first.DelaySamples - next.DelaySamples;
        if (count < width || !int.IsPow2(count)
            || !(position > Grain && position + count + Grain < stride && Math.Abs(drift) < Grain / 2))
        {
            throw new ArgumentOutOfRangeException(nameof(start), "The path reads outside the prepared stretch.");
        }

        // A run of samples shares its phases, for as long as the delay drifts by less than half of one.
        float perSample = 1f / count, slope = (float)drift * perSample * Phases;
        int run = count;
        while (run > width && Math.Abs(slope) * run > 0.5f)
        {
            run /= 2;
        }

        Vector<float> lanes = Vector<float>.Indices, xStep = new(width * slope);
        float bassSlope = (next.Bass - first.Bass) * perSample, trebleSlope = (next.Treble - first.Treble) * perSample;
        Vector<float> bass = new Vector<float>(first.Bass) + (lanes * bassSlope), bassStep = new(width * bassSlope);
        Vector<float> treble = new Vector<float>(first.Treble) + (lanes * trebleSlope), trebleStep = new(width * trebleSlope);
        nint row = stride;
        fixed (float* source = rows, target = output)
        {
            for (nint n = 0; n < count;)
            {
                double place = (position * Phases) + (slope * n);
                nint phase = double.ConvertToIntegerNative<int>(place + (0.5f * slope * run));
                Vector<float> x = new Vector<float>((float)(place - phase)) + (lanes * slope);
                float* before = Row(source, row, phase), after = Row(source, row, phase + 1);
                for (nint end = n + run; n < end; n += width, x += xStep, bass += bassStep, treble += trebleStep)
                {
                    Vector<float> b = Mix(before + n, row, bass, treble), c = Mix(after + n, row, bass, treble);
                    Vector<float> sum = Vector.MultiplyAddEstimate(c - b, x, Vector.Load(target + n) + b);
                    if (cubic)
                    {
                        Vector<float> a = Mix(Row(source, row, phase - 1) + n, row, bass, treble), one = Vector<float>.One;
                        Vector<float> d = Mix(Row(source, row, phase + 2) + n, row, bass, treble);
                        sum += x * (x - one) * (((a - b - b + c) * (one + one - x)) + ((b - c - c + d) * (one + x))) * (1f / 6);
                    }

                    sum.Store(target + n);
                }
            }
        }
    }

    public void Dispose() => ArrayPool<float>.Shared.Return(rows);

    /// <summary>The bass at a place counted in phases. Whole samples later follow it in memory.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static float* Row(float* source, nint row, nint phase) =>
        source + (2 * (phase & (Phases - 1)) * row) + (phase >> PhaseBits);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Mix(float* at, nint row, Vector<float> bass, Vector<float> treble) =>
        Vector.MultiplyAddEstimate(Vector.Load(at), bass, Vector.Load(at + row) * treble);

    /// <summary>Correlates with the taps, four vectors at a time to hide the latency of the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Filter(float[] signal, float[] taps, Span<float> output)
    {
        int width = Vector<float>.Count;
        fixed (float* source = signal, target = output)
        {
            for (int n = 0; n < output.Length; n += 4 * width)
            {
                Vector<float> a = default, b = default, c = default, d = default;
                for (int t = 0; t < taps.Length; t++)
                {
                    var tap = new Vector<float>(taps[t]);
                    float* at = source + n + t;
                    a = Vector.MultiplyAddEstimate(Vector.Load(at), tap, a);
                    b = Vector.MultiplyAddEstimate(Vector.Load(at + width), tap, b);
                    c = Vector.MultiplyAddEstimate(Vector.Load(at + (2 * width)), tap, c);
                    d = Vector.MultiplyAddEstimate(Vector.Load(at + (3 * width)), tap, d);
                }

                a.Store(target + n);
                b.Store(target + n + width);
                c.Store(target + n + (2 * width));
                d.Store(target + n + (3 * width));
            }
        }
    }
}
