using System.Numerics;
using System.Numerics.Tensors;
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
    private readonly Fft fft;
    private readonly float[] lagTaper;
    private readonly float[] causalSign;
    private readonly float[] firstPower;
    private readonly float[] secondPower;
    private readonly float[] firstPhase;
    private readonly float[] secondPhase;

    public Whitener(int windowLength)
    {
        length = windowLength;
        fft = new Fft(length);
        double Bell(int n) => Math.Exp(-0.5 * Math.Pow(Math.Min(n, length - n) / MemorySamples, 2));
        lagTaper = [.. Enumerable.Range(0, length).Select(n => (float)(Bell(n) / length))];
        causalSign = [.. Enumerable.Range(0, length).Select(n => n == 0 ? 0 : 0.5f * Math.Sign((length / 2) - n) / length)];
        (firstPower, secondPower) = (new float[length], new float[length]);
        (firstPhase, secondPhase) = (new float[length], new float[length]);

        // Denormal numbers would slow the transforms down.
        lagTaper = Array.ConvertAll(lagTaper, weight => weight < 1e-15f ? 0 : weight);
    }

    /// <summary>Whitens two channels at once, from their spectra into signals with an RMS of about 1.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Whiten(Spectrum first, Spectrum second, float[] firstSignal, float[] secondSignal)
    {
        Array.Clear(firstPower);
        Array.Clear(secondPower);
        first.AddPowerTo(firstPower);
        second.AddPowerTo(secondPower);
        Filter(firstPower, secondPower, lagTaper);
        LogOfFloored(firstPower, firstPhase);
        LogOfFloored(secondPower, secondPhase);

        // A minimum phase is the Hilbert transform of the log magnitude. That transform is imaginary, so the twins trade places.
        Filter(firstPhase, secondPhase, causalSign);
        float scale = 1 / MathF.Sqrt(length);
        for (int k = 0; k < length; k += Vector<float>.Count)
        {
            (Vector<float> aRe, Vector<float> aIm) = Divide(first, k, new(firstPower, k), new(secondPhase, k));
            (Vector<float> bRe, Vector<float> bIm) = Divide(second, k, new(secondPower, k), -new Vector<float>(firstPhase, k));
            ((aRe - bIm) * scale).CopyTo(firstSignal, k);
            ((aIm + bRe) * scale).CopyTo(secondSignal, k);
        }

        fft.Inverse(firstSignal, secondSignal);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static (Vector<float> Re, Vector<float> Im) Divide(
        Spectrum spectrum, int bin, Vector<float> power, Vector<float> phase)
    {
        Vector<float> re = new(spectrum.Re, bin), im = new(spectrum.Im, bin), gain = Vector<float>.One / Vector.SquareRoot(power);
        (Vector<float> sin, Vector<float> cos) = FastMath.SinCos(phase);
        return (((re * cos) + (im * sin)) * gain, ((im * cos) - (re * sin)) * gain);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LogOfFloored(float[] power, float[] log)
    {
        var floor = new Vector<float>(PowerFloor * length);
        for (int k = 0; k < length; k += Vector<float>.Count)
        {
            Vector<float> floored = Vector.MaxNative(new Vector<float>(power, k), Vector<float>.Zero) + floor;
            floored.CopyTo(power, k);
            FastMath.Log(floored).CopyTo(log, k);
        }
    }

    /// <summary>Weights two functions of frequency in the lag domain.</summary>
    private void Filter(float[] first, float[] second, float[] weights)
    {
        fft.Inverse(first, second);
        TensorPrimitives.Multiply(first, weights, first);
        TensorPrimitives.Multiply(second, weights, second);
        fft.Forward(first, second);
    }
}
