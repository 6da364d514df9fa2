using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>
/// Scores whole cells of space. A cell spans many lags of a pair and would miss a narrow peak at its centre's lag, so it
/// reads from a copy of the scores that holds the maximum over about that many. Level n reaches 2^(n - 1) lags each way.
/// </summary>
internal sealed class ScorePyramid
{
    /// <summary>The share of a cell's full spread of lags to cover. Little of its volume lies in the corners.</summary>
    private const float Coverage = 0.5f;

    private readonly Rig rig;
    private readonly int topLevel;
    private readonly float[] levels;
    private readonly Ray[] rays;

    public ScorePyramid(Rig rig, Point3 largestCell)
    {
        this.rig = rig;
        topLevel = (int)Math.Clamp(Math.Log2(1 + (largestCell.Length * rig.SamplesPerMetre)) + 1.5, 1, 12);
        levels = new float[(topLevel + 1) * rig.Layout.Length];
        rays = new Ray[rig.ChannelCount];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Build(DelayScores scores)
    {
        DelayLayout layout = rig.Layout;
        scores.Values.CopyTo(levels, 0);
        for (int pair = 0; pair < layout.Pairs.Length; pair++)
        {
            (int start, int length) = layout.Row(pair).GetOffsetAndLength(layout.Length);
            for (int level = 1; level <= topLevel; level++)
            {
                Span<float> below = levels.AsSpan(((level - 1) * layout.Length) + start, length);
                Span<float> row = levels.AsSpan((level * layout.Length) + start, length);
                int shift = Math.Min(length - 1, level == 1 ? 1 : 1 << (level - 2));
                below.CopyTo(row);
                KeepHigher(row[shift..], below[..^shift]);
                KeepHigher(row[..^shift], below[shift..]);

                // A wider maximum is higher by chance alone, which would favour cells amid the microphones.
                TensorPrimitives.Subtract(row, TensorPrimitives.Sum(row) / length, row);
            }
        }
    }

    /// <summary>Writes where each cell reads each pair, [pair, padded cell]. It is the same for every frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Address(Cells cells, int[] places)
    {
        ChannelPair[] pairs = rig.Layout.Pairs;
        int[] zeroLag = rig.Layout.ZeroLag;
        int stride = Cells.Padded(cells.Count);
        Vector<int> levelLength = new(rig.Layout.Length), top = new(topLevel);
        for (int cell = 0; cell < cells.Count; cell += Vector<float>.Count)
        {
            TraceRays(cells, cell);
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                ChannelPair channels = pairs[pair];
                ref Ray a = ref rays[channels.First], b = ref rays[channels.Second];
                Vector<float> reach = Vector.Abs(a.X - b.X) + Vector.Abs(a.Y - b.Y) + Vector.Abs(a.Z - b.Z);
                Vector<int> level = (Vector.AsVectorInt32(reach) >> 23) - new Vector<int>(126); // The float's exponent, plus 1.
                Vector<int> lag = Vector.ConvertToInt32Native(Vector.Round(a.Arrival - b.Arrival));
                level = Vector.Min(Vector.Max(level, Vector<int>.Zero), top);
                lag = Vector.Min(Vector.Max(lag, new Vector<int>(channels.MinLag)), new Vector<int>(channels.MaxLag));
                ((level * levelLength) + lag + new Vector<int>(zeroLag[pair])).CopyTo(places, (pair * stride) + cell);
            }
        }
    }

    /// <summary>
    /// Adds up the pairs for each of so many cells, from the places that <see cref="Address"/> wrote. Four pairs at a time keep
    /// their scores in the first cache, where plain loads beat a gather instruction.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public unsafe void Sum(int[] places, int cellCount, float[] sums)
    {
        int left = rig.Layout.Pairs.Length, stride = Cells.Padded(cellCount);
        sums.AsSpan(0, cellCount).Clear();
        fixed (float* table = levels, total = sums)
        fixed (int* first = places.AsSpan(0, left * stride))
        {
            int* a = first;
            for (; left >= 4; left -= 4, a += 4 * stride)
            {
                int* b = a + stride, c = b + stride, d = c + stride;
                for (nint cell = 0; cell < cellCount; cell++)
                {
                    total[cell] += table[a[cell]] + table[b[cell]] + (table[c[cell]] + table[d[cell]]);
                }
            }

            for (; left > 0; left--, a += stride)
            {
                for (nint cell = 0; cell < cellCount; cell++)
                {
                    total[cell] += table[a[cell]];
                }
            }
        }
    }

    /// <summary>The library's maximum is several times slower, for the sake of NaNs that scores never hold.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void KeepHigher(Span<float> values, ReadOnlySpan<float> others)
    {
        int n = 0;
        for (; n <= values.Length - Vector<float>.Count; n += Vector<float>.Count)
        {
            Vector.MaxNative(new Vector<float>(values[n..]), new Vector<float>(others[n..])).CopyTo(values[n..]);
        }

        for (; n < values.Length; n++)
        {
            values[n] = float.MaxNative(values[n], others[n]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TraceRays(Cells cells, int cell)
    {
        // The √2 makes the exponent round to the nearest level.
        Point3 half = cells.Size * (0.5 * Coverage * Math.Sqrt(2) * rig.SamplesPerMetre);
        Vector<float> x = new(cells.X, cell), y = new(cells.Y, cell), z = new(cells.Z, cell);
        for (int channel = 0; channel < rig.Positions.Length; channel++)
        {
            Point3 at = rig.Positions[channel];
            Vector<float> dx = x - new Vector<float>((float)at.X);
            Vector<float> dy = y - new Vector<float>((float)at.Y);
            Vector<float> dz = z - new Vector<float>((float)at.Z);
            Vector<float> distance = Vector.SquareRoot((dx * dx) + (dy * dy) + (dz * dz) + new Vector<float>(1e-8f));
            Vector<float> inverse = Vector<float>.One / distance;
            rays[channel] = new Ray(
                distance * (float)rig.SamplesPerMetre,
                dx * inverse * (float)half.X,
                dy * inverse * (float)half.Y,
                dz * inverse * (float)half.Z);
        }
    }

    /// <summary>A channel's arrival time from a cell's centre, and how it changes towards each face; all in samples.</summary>
    private readonly record struct Ray(Vector<float> Arrival, Vector<float> X, Vector<float> Y, Vector<float> Z);
}
