using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Dsp;

/// <summary>
/// Transforms a strip of columns, one per vector lane, so that no butterfly needs a shuffle. These are Stockham passes of
/// radix 8 and 4, between two buffers that stay in the first cache. One instance per thread.
/// </summary>
internal sealed unsafe class ColumnFft
{
    private readonly int length;

    /// <summary>Each pass's radix, and a twiddle for each row that it writes.</summary>
    private readonly (int Radix, AlignedFloats Twiddles)[] passes;

    private readonly AlignedFloats buffers;

    /// <param name="length">Rows: a power of two from 16.</param>
    public ColumnFft(int length)
    {
        this.length = length;
        buffers = new AlignedFloats(2 * length * Packed);
        List<(int, AlignedFloats)> plan = [];
        for (int left = length; left > 1;)
        {
            (int radix, int span, int period) = (left is 4 or 16 ? 4 : 8, length / left, left);
            plan.Add((radix, Twiddles(length, (row, _) => (double)(row / span % radix * (row / span / radix)) / period)));
            left /= radix;
        }

        passes = [.. plan];
    }

    /// <summary>The floats in a packed row: a vector of real parts, then one of imaginary parts.</summary>
    public static int Packed
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => 2 * Vector<float>.Count;
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Signal PackedAt(float* start) => new(start, start + Lanes.Count);

    /// <summary>Packed rows of exp(-2πi turns), for each row and lane.</summary>
    public static AlignedFloats Twiddles(int rows, Func<int, int, double> turns)
    {
        var table = new AlignedFloats(rows * Packed);
        for (int row = 0; row < rows; row++)
        {
            Span<float> packed = table.Span.Slice(row * Packed, Packed);
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                (packed[Lanes.Count + lane], packed[lane]) = ((float, float))double.SinCosPi(-2 * turns(row, lane));
            }
        }

        return table;
    }

    /// <param name="from">The first row.</param>
    /// <param name="fromStride">Floats from one row to the next.</param>
    /// <param name="to">The first row of the result.</param>
    /// <param name="toStride">The same.</param>
    /// <param name="factors">Packed rows to multiply the result by, or null. The last pass has no twiddles of its own.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(Signal from, int fromStride, Signal to, int toStride, float* factors)
    {
        for (int index = 0, span = 1; index < passes.Length; span *= passes[index++].Radix)
        {
            Signal buffer = PackedAt(buffers.Start + (index % 2 * length * Packed));
            Pass pass = index == passes.Length - 1
                ? new(from, fromStride, to, toStride, factors, span)
                : new(from, fromStride, buffer, Packed, passes[index].Twiddles.Start, span);
            if (passes[index].Radix == 8)
            {
                Radix8(pass, length / 8);
            }
            else
            {
                Radix4(pass, length / 4);
            }

            (from, fromStride) = (buffer, Packed);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Radix4(in Pass pass, int butterflies)
    {
        nint step = butterflies * pass.FromStride;
        for (int index = 0; index < butterflies; index++)
        {
            Signal x = pass.From + (index * pass.FromStride);
            Lanes a = x[0], b = x[step], c = x[2 * step], d = x[3 * step];
            Butterfly(ref a, ref b, ref c, ref d);
            var output = new Output(pass, index, radix: 4);
            output.Write(a);
            output.Write(b);
            output.Write(c);
            output.Write(d);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Radix8(in Pass pass, int butterflies)
    {
        nint step = butterflies * pass.FromStride;
        var root = new Vector<float>(MathF.Sqrt(0.5f));
        for (int index = 0; index < butterflies; index++)
        {
            Signal even = pass.From + (index * pass.FromStride), odd = even + step;
            Lanes e0 = even[0], e1 = even[2 * step], e2 = even[4 * step], e3 = even[6 * step];
            Butterfly(ref e0, ref e1, ref e2, ref e3);
            Lanes o0 = odd[0], o1 = odd[2 * step], o2 = odd[4 * step], o3 = odd[6 * step];
            Butterfly(ref o0, ref o1, ref o2, ref o3);

            // The odd half turns back by 1, 2 and 3 eighths of a circle.
            o1 = new Lanes(o1.Re + o1.Im, o1.Im - o1.Re) * root;
            o2 = new Lanes(o2.Im, -o2.Re);
            o3 = new Lanes(o3.Re - o3.Im, o3.Re + o3.Im) * -root;
            var output = new Output(pass, index, radix: 8);
            output.Write(e0 + o0);
            output.Write(e1 + o1);
            output.Write(e2 + o2);
            output.Write(e3 + o3);
            output.Write(e0 - o0);
            output.Write(e1 - o1);
            output.Write(e2 - o2);
            output.Write(e3 - o3);
        }
    }

    /// <summary>A transform of four points, in place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Butterfly(ref Lanes a, ref Lanes b, ref Lanes c, ref Lanes d)
    {
        Lanes sum = a + c, difference = a - c, oddSum = b + d, oddDifference = new(d.Im - b.Im, b.Re - d.Re);
        a = sum + oddSum;
        b = difference - oddDifference;
        c = sum - oddSum;
        d = difference + oddDifference;
    }

    /// <summary>The span is the product of the earlier passes' radices, and the distance between a butterfly's outputs.</summary>
    private readonly struct Pass(Signal from, int fromStride, Signal to, int toStride, float* twiddles, int span)
    {
        public readonly Signal From = from, To = to;
        public readonly float* Twiddles = twiddles;
        public readonly int FromStride = fromStride, ToStride = toStride, Span = span;
    }

    /// <summary>Twiddles and stores one butterfly's outputs in turn.</summary>
    private struct Output
    {
        private readonly bool isTwiddled;
        private readonly nint step, twiddleStep;
        private Signal to;
        private float* twiddle;

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public Output(in Pass pass, int butterfly, int radix)
        {
            int row = butterfly + ((radix - 1) * (butterfly & -pass.Span));
            isTwiddled = pass.Twiddles is not null;
            (step, twiddleStep) = (pass.Span * pass.ToStride, pass.Span * Packed);
            to = pass.To + (row * pass.ToStride);
            twiddle = pass.Twiddles + (row * Packed);
        }

        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        public void Write(Lanes value)
        {
            to[0] = isTwiddled ? value * PackedAt(twiddle)[0] : value;
            to += step;
            twiddle += twiddleStep;
        }
    }
}
