using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Dsp;

/// <summary>
/// An in-place complex FFT in single precision, on separate real and imaginary parts. Neither direction scales.
/// Two real signals share one transform by riding in the two parts. An instance owns scratch space: use one per thread.
/// </summary>
/// <remarks>
/// The signal is seen as a matrix, whose columns are transformed, twiddled, transposed and transformed again. Every
/// butterfly then works on whole rows, so it vectorises without shuffles on any processor.
/// </remarks>
internal sealed unsafe class Fft
{
    public const int MinLength = 256;

    private readonly int rows;
    private readonly int columns;
    private readonly float[] cos;
    private readonly float[] sin;
    private readonly float[] matrixCos;
    private readonly float[] matrixSin;
    private readonly float[] scratch;

    public Fft(int length)
    {
        if (length < MinLength || !BitOperations.IsPow2(length))
        {
            throw new ArgumentOutOfRangeException(nameof(length), length, $"Must be a power of two from {MinLength}.");
        }

        Length = length;
        columns = 1 << (BitOperations.Log2((uint)length) / 2);
        rows = length / columns;
        (cos, sin, matrixCos, matrixSin) = (new float[length], new float[length], new float[length], new float[length]);
        scratch = new float[(2 * length) + 16];
        for (int k = 0; k < length; k++)
        {
            (sin[k], cos[k]) = ((float, float))Math.SinCos(-2 * Math.PI * k / length);
        }

        for (int k = 0; k < length; k++)
        {
            int turn = k / columns * (k % columns);
            (matrixCos[k], matrixSin[k]) = (cos[turn], sin[turn]);
        }
    }

    public int Length { get; }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Forward(Span<float> real, Span<float> imaginary)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(real.Length, Length);
        ArgumentOutOfRangeException.ThrowIfNotEqual(imaginary.Length, Length);
        fixed (float* re = real, im = imaginary, spare = scratch)
        {
            // The gap keeps the two scratch halves out of each other's cache sets.
            Signal from = new(re, im), to = new(spare, spare + Length + 16);
            TransformColumns(ref from, ref to, rows, columns);
            TwiddleAndTranspose(from, to);
            TransformColumns(ref to, ref from, columns, rows);
            if (to.Re != re)
            {
                new Span<float>(to.Re, Length).CopyTo(real);
                new Span<float>(to.Im, Length).CopyTo(imaginary);
            }
        }
    }

    /// <summary>Swapping the two parts turns the forward transform into the inverse, times <see cref="Length"/>.</summary>
    public void Inverse(Span<float> real, Span<float> imaginary) => Forward(imaginary, real);

    /// <summary>Stockham passes down the columns of a [count, width] matrix, leaving the result in x.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TransformColumns(ref Signal x, ref Signal y, int count, int width)
    {
        for (; count >= 4; count /= 4, width *= 4)
        {
            Radix4(x, y, count, width);
            (x, y) = (y, x);
        }

        for (int q = 0; count == 2 && q < width; q += Vector<float>.Count)
        {
            Lanes a = x[q], b = x[q + width];
            (x[q], x[q + width]) = (a + b, a - b);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Radix4(Signal x, Signal y, int count, int width)
    {
        int quarter = Length / 4;
        for (int p = 0; p < count / 4; p++)
        {
            int turn = p * width;
            Lanes w1 = Root(turn), w2 = Root(2 * turn), w3 = Root(3 * turn);
            for (int q = 0; q < width; q += Vector<float>.Count)
            {
                int read = turn + q, write = (4 * turn) + q;
                Lanes a = x[read], b = x[read + quarter], c = x[read + (2 * quarter)], d = x[read + (3 * quarter)];
                Lanes sum = a + c, difference = a - c, oddSum = b + d, oddDifference = new(d.Im - b.Im, b.Re - d.Re);
                y[write] = sum + oddSum;
                y[write + width] = (difference - oddDifference) * w1;
                y[write + (2 * width)] = (sum - oddSum) * w2;
                y[write + (3 * width)] = (difference + oddDifference) * w3;
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TwiddleAndTranspose(Signal x, Signal y)
    {
        for (int k = 0; k < Length; k += Vector<float>.Count)
        {
            x[k] *= new Lanes(new Vector<float>(matrixCos, k), new Vector<float>(matrixSin, k));
        }

        Transpose.Copy(x.Re, y.Re, rows, columns);
        Transpose.Copy(x.Im, y.Im, rows, columns);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Root(int turn) => new(new Vector<float>(cos[turn]), new Vector<float>(sin[turn]));

    /// <summary>One complex number per vector lane.</summary>
    private readonly struct Lanes(Vector<float> re, Vector<float> im)
    {
        public readonly Vector<float> Re = re, Im = im;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Lanes operator +(Lanes a, Lanes b) => new(a.Re + b.Re, a.Im + b.Im);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Lanes operator -(Lanes a, Lanes b) => new(a.Re - b.Re, a.Im - b.Im);

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public static Lanes operator *(Lanes a, Lanes b) => new((a.Re * b.Re) - (a.Im * b.Im), (a.Re * b.Im) + (a.Im * b.Re));
    }

    private readonly struct Signal(float* re, float* im)
    {
        public readonly float* Re = re, Im = im;

        public Lanes this[int index]
        {
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            get => new(Vector.Load(Re + index), Vector.Load(Im + index));
            [MethodImpl(MethodImplOptions.AggressiveInlining)]
            set
            {
                value.Re.Store(Re + index);
                value.Im.Store(Im + index);
            }
        }
    }
}
