using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using static Wav2Pos.Dsp.ColumnFft;

namespace Wav2Pos.Dsp;

/// <summary>
/// An in-place complex FFT in single precision, on separate real and imaginary parts. Neither direction scales.
/// An instance owns scratch space: use one per thread.
/// </summary>
/// <remarks>
/// The signal is seen as a matrix, whose columns are transformed, twiddled, transposed and transformed again. That goes strip
/// by strip, so the whole signal passes through the cache only twice.
/// </remarks>
internal sealed unsafe class Fft
{
    public const int MinLength = 256;

    /// <summary>By length: [strip, packed row].</summary>
    private static readonly ConcurrentDictionary<int, AlignedFloats> SharedTwiddles = [];

    private readonly int rows, columns;
    private readonly ColumnFft down, across;
    private readonly AlignedFloats twiddles, strip, transposed;

    public Fft(int length)
    {
        if (length < MinLength || !BitOperations.IsPow2(length))
        {
            throw new ArgumentOutOfRangeException(nameof(length), length, $"Must be a power of two from {MinLength}.");
        }

        Length = length;
        columns = 1 << (BitOperations.Log2((uint)length) / 2);
        rows = length / columns;
        down = new ColumnFft(rows);
        across = rows == columns ? down : new ColumnFft(columns);
        (strip, transposed) = (new AlignedFloats(rows * Packed), new AlignedFloats(2 * length));
        twiddles = SharedTwiddles.GetOrAdd(length, _ => Twiddles(
            length / Lanes.Count, (row, lane) => (double)(row % rows) * ((row / rows * Lanes.Count) + lane) / length));
    }

    public int Length { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(Span<float> real, Span<float> imaginary)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(real.Length, Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(imaginary.Length, Length);
        fixed (float* re = real, im = imaginary)
        {
            Signal signal = new(re, im), done = PackedAt(strip.Start), turned = PackedAt(transposed.Start);
            for (int column = 0; column < columns; column += Lanes.Count)
            {
                down.Run(signal + column, columns, done, Packed, twiddles.Start + (2 * column * rows));
                for (int row = 0; row < rows; row += Lanes.Count)
                {
                    Transpose.Square(done + (row * Packed), turned + ((2 * row * columns) + (column * Packed)));
                }
            }

            for (int row = 0; row < rows; row += Lanes.Count)
            {
                across.Run(turned + (2 * row * columns), Packed, signal + row, rows, factors: null);
            }
        }

        GC.KeepAlive(this);
    }

    /// <summary>Swapping the two parts turns the forward transform into the inverse, times <see cref="Length"/>.</summary>
    public void Inverse(Span<float> real, Span<float> imaginary) => Forward(imaginary, real);
}
