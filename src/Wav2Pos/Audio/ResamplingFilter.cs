using System.Collections.Concurrent;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Audio;

/// <summary>A Kaiser-windowed sinc from one rate to the analysis rate, tabulated for each fraction of an input sample.</summary>
internal sealed class ResamplingFilter
{
    /// <summary>The number of taps is a multiple of this, so that vector loops need no remainder.</summary>
    public const int TapMultiple = 32;

    // Flat to 90 % of the lower Nyquist frequency, and 80 dB down from that frequency on. Letting the transition alias would halve
    // the work, but whitening would raise the aliases to full weight, with the phases of the wrong frequency.
    private const double Cutoff = 0.95;
    private const double KaiserBeta = 7.86;
    private const int ReachInSlowSamples = 50;

    // Where the ratio has more fractions than this, the nearest is used: at most 8 ns off, which is noise 69 dB down at 7 kHz.
    private const long FractionsPerSecond = 4096L * Acoustics.SampleRate;

    private static readonly ConcurrentDictionary<int, ResamplingFilter> Cache = new();
    private readonly float[] table;
    private readonly int fractionCount;

    private ResamplingFilter(int inputRate)
    {
        double slowSample = Math.Max(1, inputRate / (double)Acoustics.SampleRate), reach = ReachInSlowSamples * slowSample;
        int exactFractions = Acoustics.SampleRate / (int)BigInteger.GreatestCommonDivisor(inputRate, Acoustics.SampleRate);
        fractionCount = (int)Math.Min(exactFractions, FractionsPerSecond / inputRate);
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

    public static ResamplingFilter From(int inputRate) => Cache.GetOrAdd(inputRate, rate => new ResamplingFilter(rate));

    /// <param name="remainder">How far the output instant lies past an input sample, in 16 000ths of one.</param>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ReadOnlySpan<float> Taps(int remainder) =>
        table.AsSpan(((remainder * fractionCount) + (Acoustics.SampleRate / 2)) / Acoustics.SampleRate * TapCount, TapCount);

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
