using System.Buffers;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Simulation.Rendering;

/// <summary>What one path does to the sound that arrives at one instant.</summary>
/// <param name="DelaySamples">How long ago the sound was emitted.</param>
/// <param name="Bass">The gain well below the crossover.</param>
/// <param name="Treble">The gain well above it.</param>
internal readonly record struct Arrival(double DelaySamples, float Bass, float Treble);

/// <summary>A stretch of a signal, prepared so that many paths can read it at delays and gains that change every sample.</summary>
internal sealed unsafe class DelayLine : IDisposable
{
    /// <summary>Four of the widest vectors.</summary>
    private const int Grain = 64;

    /// <summary>A gentle crossover here follows the way that a talker's back loses level with frequency.</summary>
    private const double CrossoverHz = 1300;
    private const int HalfWidth = 24, Terms = 6, Margin = 2 * Grain;
    private static readonly float[][] Taps = FractionalDelay.Taps(HalfWidth, Terms);

    /// <summary>[band, power of the fraction, sample].</summary>
    private readonly float[] rows;
    private readonly int stride;
    private readonly int origin;

    /// <summary>Prepares the samples from <paramref name="from"/> up to <paramref name="to"/>. Those that the signal lacks are 0.</summary>
    public DelayLine(float[] signal, int from, int to)
    {
        origin = from - Margin;
        int length = (to + Margin - origin + Grain - 1) / Grain * Grain;

        // The odd cache line keeps the rows out of each other's cache sets.
        stride = length + 16;
        rows = ArrayPool<float>.Shared.Rent(2 * Terms * stride);
        float[] treble = new float[length + (2 * HalfWidth)];
        int first = origin - HalfWidth, start = Math.Clamp(first, 0, signal.Length), end = Math.Clamp(first + treble.Length, 0, signal.Length);
        signal.AsSpan(start..end).CopyTo(treble.AsSpan(Math.Clamp(start - first, 0, treble.Length)));
        float[] bass = Filters.LowPassWithoutDelay(treble, CrossoverHz);
        Levels.Add(treble, bass, -1);
        for (int power = 0; power < Terms; power++)
        {
            Filter(bass, power, rows.AsSpan(power * stride, length));
            Filter(treble, power, rows.AsSpan((Terms + power) * stride, length));
        }
    }

    /// <summary>Adds a path to the output that begins at sample <paramref name="start"/>, gliding between two arrivals.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void AddTo(Span<float> output, int start, Arrival first, Arrival next)
    {
        int count = output.Length, width = Vector<float>.Count;
        double position = start - origin - first.DelaySamples, drift = first.DelaySamples - next.DelaySamples;
        if (count % width != 0 || !(position > Grain && position + count + Math.Abs(drift) < stride - 16 && Math.Abs(drift) < Grain / 2))
        {
            throw new ArgumentOutOfRangeException(nameof(first), first, "The path reads outside the prepared stretch.");
        }

        int whole = (int)position;
        float fraction = (float)(position - whole), slope = (float)drift / count;
        Vector<float> lanes = Vector<float>.Indices, spread = (lanes - new Vector<float>((width - 1) / 2f)) * slope;
        float bassSlope = (next.Bass - first.Bass) / count, trebleSlope = (next.Treble - first.Treble) / count;
        Vector<float> bass = new Vector<float>(first.Bass) + (lanes * bassSlope), bassStep = new(width * bassSlope);
        Vector<float> treble = new Vector<float>(first.Treble) + (lanes * trebleSlope), trebleStep = new(width * trebleSlope);
        fraction += slope * (width - 1) / 2;
        nint row = stride;
        fixed (float* source = rows, target = output)
        {
            for (int n = 0; n < count; n += width)
            {
                float nearest = MathF.Round(fraction);
                Vector<float> x = new Vector<float>(fraction - nearest) + spread;
                float* at = source + whole + n + float.ConvertToIntegerNative<int>(nearest);
                Vector<float> sum = Vector.MultiplyAddEstimate(Polynomial(at, row, x), bass, Vector.Load(target + n));
                Vector.MultiplyAddEstimate(Polynomial(at + (Terms * row), row, x), treble, sum).Store(target + n);
                fraction += slope * width;
                bass += bassStep;
                treble += trebleStep;
            }
        }
    }

    public void Dispose() => ArrayPool<float>.Shared.Return(rows);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Polynomial(float* at, nint row, Vector<float> x)
    {
        Vector<float> sum = Vector.MultiplyAddEstimate(Vector.Load(at + (5 * row)), x, Vector.Load(at + (4 * row)));
        sum = Vector.MultiplyAddEstimate(sum, x, Vector.Load(at + (3 * row)));
        sum = Vector.MultiplyAddEstimate(sum, x, Vector.Load(at + (2 * row)));
        sum = Vector.MultiplyAddEstimate(sum, x, Vector.Load(at + row));
        return Vector.MultiplyAddEstimate(sum, x, Vector.Load(at));
    }

    /// <summary>Correlates with one power's taps, four vectors at a time to hide the latency of the sums.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Filter(float[] signal, int power, Span<float> output)
    {
        float[] taps = Array.ConvertAll(Taps, tap => tap[power]);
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
