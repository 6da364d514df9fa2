using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;

namespace Wav2Pos.Delays;

/// <summary>Flattens each channel's spectrum with a minimum-phase filter. One instance per thread.</summary>
/// <remarks>
/// The phase transform also flattens the spectrum, but with a zero-phase filter, which spreads each echo to both sides
/// of the direct sound. A minimum-phase filter is causal: it cancels what the past predicts, echoes and held notes,
/// and leaves the first arrival sharper. This is the cepstral form of long linear prediction.
/// </remarks>
internal sealed class Whitener
{
    /// <summary>Bins this far under the mean power (47 dB) hold leakage that is alike in all channels, and stay weak.</summary>
    public const float PowerFloor = 2e-5f;

    /// <summary>Echoes later than this cannot be told from chance in one window.</summary>
    private const double MemorySamples = 650;

    private readonly int length;
    private readonly TwinFft fft;
    private readonly float[] lagTaper, causalSign;

    /// <summary>Each of the two channels' smoothed power, which is real, and its filter's phase, which is imaginary.</summary>
    private readonly Spectrum[] powers, phases;

    public Whitener(int windowLength)
    {
        length = windowLength;
        fft = new TwinFft(length);
        (powers, phases) = (Spectrum.Many(2, length), Spectrum.Many(2, length));
        double Bell(int n) => Math.Exp(-0.5 * Math.Pow(Math.Min(n, length - n) / MemorySamples, 2));
        lagTaper = [.. Enumerable.Range(0, length).Select(n => (float)(Bell(n) / length))];
        causalSign = [.. Enumerable.Range(0, length).Select(n => n == 0 ? 0 : 0.5f * Math.Sign((length / 2) - n) / length)];

        // Denormal numbers would slow the transforms down.
        lagTaper = Array.ConvertAll(lagTaper, weight => weight < 1e-15f ? 0 : weight);
    }

    /// <summary>Whitens two channels at once, from their spectra into signals with an RMS of about 1.</summary>
    public void Whiten(Spectrum first, Spectrum second, Span<float> firstSignal, Span<float> secondSignal)
    {
        TakePower(first, powers[0]);
        TakePower(second, powers[1]);
        Filter(powers, lagTaper);
        TakeLog(powers[0], phases[0]);
        TakeLog(powers[1], phases[1]);

        // A minimum phase is the Hilbert transform of the log magnitude.
        Filter(phases, causalSign);
        Divide(first, powers[0], phases[0]);
        Divide(second, powers[1], phases[1]);
        fft.Inverse(phases[0], phases[1]);
        fft.First.CopyTo(firstSignal);
        fft.Second.CopyTo(secondSignal);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void TakePower(Spectrum spectrum, Spectrum power)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(spectrum.Count, power.Count);
        for (int bin = 0; bin < power.Count; bin += Lanes.Count)
        {
            power[bin] = new Lanes(spectrum[bin].Power, default);
        }
    }

    /// <summary>Puts the floor under the power as well.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void TakeLog(Spectrum power, Spectrum log)
    {
        var floor = new Vector<float>(PowerFloor * length);
        for (int bin = 0; bin < power.Count; bin += Lanes.Count)
        {
            Vector<float> floored = Vector.MaxNative(power[bin].Re, Vector<float>.Zero) + floor;
            power[bin] = new Lanes(floored, default);
            log[bin] = new Lanes(FastMath.Log(floored), default);
        }
    }

    /// <summary>The quotient takes the phase's place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Divide(Spectrum spectrum, Spectrum power, Spectrum phase)
    {
        for (int bin = 0; bin < power.Count; bin += Lanes.Count)
        {
            phase[bin] = spectrum[bin].TimesConjugate(FastMath.Phasor(phase[bin].Im)).OverRootOf(power[bin].Re * length);
        }
    }

    /// <summary>Weights two functions of frequency in the lag domain.</summary>
    private void Filter(Spectrum[] twins, float[] weights)
    {
        fft.Inverse(twins[0], twins[1]);
        fft.Forward(fft.First, fft.Second, weights, twins[0], twins[1]);
    }
}
