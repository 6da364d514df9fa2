using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Wav2Pos.Kernels;

/// <summary>
/// The inner loop of every kernel: C = S + A B, in tiles whose sums stay in registers. A's columns are listed by their
/// offsets, so a convolution needs no copy of its input. Nothing is bounds-checked.
/// </summary>
internal static unsafe class MatrixProduct
{
    public const int TileRows = 8, TileColumns = 16;

    public static int PadRows(int rows) => (rows + TileRows - 1) & -TileRows;

    public static int PadColumns(int columns) => (columns + TileColumns - 1) & -TileColumns;

    /// <summary>The offsets of an ordinary matrix's columns.</summary>
    public static int[] Adjacent(int count) => [.. Enumerable.Range(0, count)];

    /// <param name="rows">Of A and C, padded.</param>
    /// <param name="columns">Of B and C, padded.</param>
    /// <param name="a">The left factor.</param>
    /// <param name="offsets">Where in a row of A each of its columns is. B has a row for each.</param>
    /// <param name="b">The right factor.</param>
    /// <param name="start">S, which may be C, or the default for zeros.</param>
    /// <param name="c">The result.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Run(int rows, int columns, Rows a, ReadOnlySpan<int> offsets, Rows b, Rows start, Rows c)
    {
        bool isWide = Vector512.IsHardwareAccelerated;
        for (int column = 0; column < columns; column += isWide ? TileColumns : 2 * Vector<float>.Count)
        {
            for (int row = 0; row < rows; row += isWide ? TileRows : 4)
            {
                if (isWide)
                {
                    WideTile(a.From(row, 0), offsets, b.From(0, column), start.From(row, column), c.From(row, column));
                }
                else
                {
                    PortableTile(a.From(row, 0), offsets, b.From(0, column), start.From(row, column), c.From(row, column));
                }
            }
        }
    }

    /// <summary>Eight rows of one vector. <see cref="Vector{T}"/> stops at 256 bits, and is a third slower.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void WideTile(Rows a, ReadOnlySpan<int> offsets, Rows b, Rows start, Rows c)
    {
        Vector512<float> s0 = default, s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
        if (start.Start is not null)
        {
            (s0, s1) = (Vector512.Load(start[0]), Vector512.Load(start[1]));
            (s2, s3) = (Vector512.Load(start[2]), Vector512.Load(start[3]));
            (s4, s5) = (Vector512.Load(start[4]), Vector512.Load(start[5]));
            (s6, s7) = (Vector512.Load(start[6]), Vector512.Load(start[7]));
        }

        float* a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3], right = b.Start;
        nint fourRows = 4 * a.Stride, stride = b.Stride;
        foreach (nint offset in offsets)
        {
            var factors = Vector512.Load(right);
            nint lower = offset + fourRows;
            s0 = Vector512.MultiplyAddEstimate(factors, Vector512.Create(a0[offset]), s0);
            s1 = Vector512.MultiplyAddEstimate(factors, Vector512.Create(a1[offset]), s1);
            s2 = Vector512.MultiplyAddEstimate(factors, Vector512.Create(a2[offset]), s2);
            s3 = Vector512.MultiplyAddEstimate(factors, Vector512.Create(a3[offset]), s3);
            s4 = Vector512.MultiplyAddEstimate(factors, Vector512.Create(a0[lower]), s4);
            s5 = Vector512.MultiplyAddEstimate(factors, Vector512.Create(a1[lower]), s5);
            s6 = Vector512.MultiplyAddEstimate(factors, Vector512.Create(a2[lower]), s6);
            s7 = Vector512.MultiplyAddEstimate(factors, Vector512.Create(a3[lower]), s7);
            right += stride;
        }

        s0.Store(c[0]);
        s1.Store(c[1]);
        s2.Store(c[2]);
        s3.Store(c[3]);
        s4.Store(c[4]);
        s5.Store(c[5]);
        s6.Store(c[6]);
        s7.Store(c[7]);
    }

    /// <summary>Four rows of two vectors: eight running sums again, which fit any processor's registers.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void PortableTile(Rows a, ReadOnlySpan<int> offsets, Rows b, Rows start, Rows c)
    {
        Sums s0 = default, s1 = default, s2 = default, s3 = default;
        if (start.Start is not null)
        {
            (s0, s1, s2, s3) = (new(start[0]), new(start[1]), new(start[2]), new(start[3]));
        }

        float* a0 = a[0], a1 = a[1], a2 = a[2], a3 = a[3], right = b.Start;
        foreach (nint offset in offsets)
        {
            var factors = new Sums(right);
            s0.Add(new Vector<float>(a0[offset]), factors);
            s1.Add(new Vector<float>(a1[offset]), factors);
            s2.Add(new Vector<float>(a2[offset]), factors);
            s3.Add(new Vector<float>(a3[offset]), factors);
            right += b.Stride;
        }

        s0.Store(c[0]);
        s1.Store(c[1]);
        s2.Store(c[2]);
        s3.Store(c[3]);
    }

    /// <summary>One row of a portable tile.</summary>
    [method: MethodImpl(MethodImplOptions.AggressiveInlining)]
    private struct Sums(float* from)
    {
        private Vector<float> low = Vector.Load(from), high = Vector.Load(from + Vector<float>.Count);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Add(Vector<float> weights, Sums factors)
        {
            low = Vector.MultiplyAddEstimate(weights, factors.low, low);
            high = Vector.MultiplyAddEstimate(weights, factors.high, high);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public readonly void Store(float* to)
        {
            low.Store(to);
            high.Store(to + Vector<float>.Count);
        }
    }
}
