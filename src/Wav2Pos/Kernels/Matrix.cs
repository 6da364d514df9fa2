using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;

namespace Wav2Pos.Kernels;

/// <summary>
/// Room for a layer's activations, in whole tiles, and with a spare tile so that a product may start at any row.
/// </summary>
internal sealed unsafe class Matrix(int rows, int columns)
{
    private readonly AlignedFloats values =
        new((MatrixProduct.PadRows(rows) + MatrixProduct.TileRows) * MatrixProduct.PadColumns(columns));

    /// <summary>Padded.</summary>
    public int Columns { get; } = MatrixProduct.PadColumns(columns);

    public Span<float> this[int row] => values.Span.Slice(row * Columns, Columns);

    public static implicit operator Rows(Matrix matrix) => matrix.From(0);

    public Rows From(int row, int column = 0) => new(values.Start + (row * Columns) + column, Columns);

    /// <summary>So many rows, end to end.</summary>
    public Span<float> Slice(int row, int count) => values.Span.Slice(row * Columns, count * Columns);

    /// <summary>Applies GELU to the first rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Gelu(int count)
    {
        for (float* x = values.Start, end = x + Slice(0, count).Length; x < end; x += Vector<float>.Count)
        {
            FastMath.Gelu(Vector.Load(x)).Store(x);
        }
    }

    /// <summary>Adds so many rows of another matrix, or one row to each if its stride is 0.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(int firstRow, int count, Rows terms)
    {
        Rows sums = From(firstRow);
        for (int row = 0; row < count; row++)
        {
            for (int column = 0; column < Columns; column += Vector<float>.Count)
            {
                (Vector.Load(sums[row] + column) + Vector.Load(terms[row] + column)).Store(sums[row] + column);
            }
        }
    }

    /// <summary>Writes each column's mean and maximum over the first rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Pool(int count, Span<float> means, Span<float> maxima)
    {
        Rows all = this;
        for (int column = 0; column < Columns; column += Vector<float>.Count)
        {
            Vector<float> sum = default, most = Vector.Load(all[0] + column);
            for (int row = 0; row < count; row++)
            {
                sum += Vector.Load(all[row] + column);
                most = Vector.MaxNative(most, Vector.Load(all[row] + column));
            }

            (sum / count).CopyTo(means[column..]);
            most.CopyTo(maxima[column..]);
        }
    }
}
