using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Wav2Pos.Audio;

/// <summary>A Kaiser-windowed sinc from one rate to another, tabulated for each fraction of an input sample.</summary>
internal sealed class ResamplingFilter
{
    // The widest vector, so that loops over the taps need no remainder.
    private const int TapMultiple = 16;

    // Flat to 7/8 of the lower Nyquist frequency, and 80 dB down from that frequency on. Letting the transition alias would halve
    // the work, but whitening would raise the aliases to full weight, with the phases of the wrong frequency.
    private const double Cutoff = 0.9375;
    private const double KaiserBeta = 7.86;
    private const int ReachInSlowSamples = 40;

    // Where the ratio has more fractions than this, the nearest is used: at most 8 ns off, which is noise 69 dB down at 7 kHz.
    private const long FractionsPerSecond = 4096L * Acoustics.SampleRate;

    private static readonly ConcurrentDictionary<(int From, int To), ResamplingFilter> Cache = new();
    private readonly float[] table;
    private readonly int inputRate, outputRate;
    private readonly int period;
    private readonly int fractionCount;

    private ResamplingFilter(int inputRate, int outputRate)
    {
        double slowSample = Math.Max(1, inputRate / (double)outputRate), reach = ReachInSlowSamples * slowSample;
        (this.inputRate, this.outputRate) = (inputRate, outputRate);
        period = outputRate / (int)BigInteger.GreatestCommonDivisor(inputRate, outputRate);
        fractionCount = (int)Math.Min(period, FractionsPerSecond / inputRate);
        TapCount = (int)Math.Ceiling(2 * reach / TapMultiple) * TapMultiple;
        table = new float[(fractionCount + 1) * TapCount];
        for (int fraction = 0; fraction <= fractionCount; fraction++)
        {
            Design(table.AsSpan(fraction * TapCount, TapCount), Lead + (fraction / (double)fractionCount), slowSample, reach);
        }
    }

    public int TapCount { get; }

    /// <summary>The taps that come before the input sample at or before the output instant.</summary>
    public int Lead => (TapCount / 2) - 1;

    public static ResamplingFilter From(int inputRate, int outputRate) =>
        Cache.GetOrAdd((inputRate, outputRate), rates => new ResamplingFilter(rates.From, rates.To));

    /// <param name="input">Starts <see cref="Lead"/> samples before the first output, and covers the taps of the last.</param>
    /// <param name="first">The number of outputs before these.</param>
    /// <param name="output">Filled.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(ReadOnlySpan<float> input, long first, Span<float> output)
    {
        // Outputs a period apart share their taps, so four of them are computed per pass over the taps.
        int inputPeriod = (int)((long)period * inputRate / outputRate);
        int remainder = (int)(first * inputRate % outputRate), start = 0;
        for (int phase = 0; phase < Math.Min(period, output.Length); phase++)
        {
            int fraction = ((remainder * fractionCount) + (outputRate / 2)) / outputRate;
            ReadOnlySpan<float> taps = table.AsSpan(fraction * TapCount, TapCount);
            int n = phase, at = start;
            for (; n + (3 * period) < output.Length; n += 4 * period, at += 4 * inputPeriod)
            {
                (output[n], output[n + period], output[n + (2 * period)], output[n + (3 * period)]) =
                    FourDots(taps, input.Slice(at, (3 * inputPeriod) + TapCount), (nuint)inputPeriod);
            }

            for (; n < output.Length; n += period, at += inputPeriod)
            {
                output[n] = Dot(taps, input.Slice(at, TapCount));
            }

            (int step, remainder) = Math.DivRem(remainder + inputRate, outputRate);
            start += step;
        }
    }

    // Both kernels sum in one fixed order, so that not even the last bit depends on the block size.
    // TensorPrimitives.Dot does not.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Dot(ReadOnlySpan<float> taps, ReadOnlySpan<float> samples)
    {
        ref float h = ref MemoryMarshal.GetReference(taps), x = ref MemoryMarshal.GetReference(samples);
        Vector<float> sum = default;
        for (nuint i = 0; i < (nuint)taps.Length; i += (nuint)Vector<float>.Count)
        {
            sum = Vector.MultiplyAddEstimate(Vector.LoadUnsafe(ref h, i), Vector.LoadUnsafe(ref x, i), sum);
        }

        return Vector.Sum(sum);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (float, float, float, float) FourDots(ReadOnlySpan<float> taps, ReadOnlySpan<float> samples, nuint stride)
    {
        ref float h = ref MemoryMarshal.GetReference(taps), x0 = ref MemoryMarshal.GetReference(samples);
        ref float x1 = ref Unsafe.Add(ref x0, stride), x2 = ref Unsafe.Add(ref x1, stride), x3 = ref Unsafe.Add(ref x2, stride);
        Vector<float> a = default, b = default, c = default, d = default;
        for (nuint i = 0; i < (nuint)taps.Length; i += (nuint)Vector<float>.Count)
        {
            Vector<float> tap = Vector.LoadUnsafe(ref h, i);
            a = Vector.MultiplyAddEstimate(tap, Vector.LoadUnsafe(ref x0, i), a);
            b = Vector.MultiplyAddEstimate(tap, Vector.LoadUnsafe(ref x1, i), b);
            c = Vector.MultiplyAddEstimate(tap, Vector.LoadUnsafe(ref x2, i), c);
            d = Vector.MultiplyAddEstimate(tap, Vector.LoadUnsafe(ref x3, i), d);
        }

        return (Vector.Sum(a), Vector.Sum(b), Vector.Sum(c), Vector.Sum(d));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Design(Span<float> taps, double centre, double slowSample, double reach)
    {
        double sum = 0;
        for (int tap = 0; tap < taps.Length; tap++)
        {
            double angle = Math.PI * Cutoff * (tap - centre) / slowSample, edge = (tap - centre) / reach;
            double window = Math.Abs(edge) < 1 ? BesselI0(KaiserBeta * Math.Sqrt(1 - (edge * edge))) : 0;
            sum += taps[tap] = (float)(window * (angle == 0 ? 1 : Math.Sin(angle) / angle));
        }

        // With the same gain for every fraction, an offset stays a constant instead of becoming a tone.
        foreach (ref float tap in taps)
        {
            tap = (float)(tap / sum);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static double BesselI0(double x)
    {
        double sum = 1, term = 1;
        for (int k = 1; term > 1e-9 * sum; k++)
        {
            term *= x * x / (4 * k * k);
            sum += term;
        }

        return sum;
    }
}
