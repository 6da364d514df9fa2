using System.Runtime.CompilerServices;

namespace Wav2Pos.Simulation;

/// <summary>The small recursive filters that shape sounds, noise and microphones. All run at 16 kHz.</summary>
internal static class Filters
{
    /// <summary>Added inside feedback loops, so that silence never decays into denormal numbers, which are slow.</summary>
    public const float Floor = 1e-18f;

    /// <summary>A one-pole filter run both ways: its gain is about 1 / (1 + (f / cutoff)²), with no phase.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] LowPassWithoutDelay(float[] signal, double cutoffHz)
    {
        float pole = Pole(cutoffHz), state = 0;
        var output = new float[signal.Length];
        for (int n = 0; n < output.Length; n++)
        {
            output[n] = state = float.MultiplyAddEstimate(pole, state, ((1 - pole) * signal[n]) + Floor);
        }

        for (int n = output.Length - 1; n >= 0; n--)
        {
            output[n] = state = float.MultiplyAddEstimate(pole, state, (1 - pole) * output[n]);
        }

        return output;
    }

    /// <summary>Tilts the power spectrum in place by 1 / f^exponent from 50 Hz up, with a ladder of poles and zeros.</summary>
    public static float[] Tilt(float[] signal, double exponent)
    {
        const double Spacing = 4;
        double ratio = Math.Pow(Spacing, exponent / 2);
        for (double hz = 50; exponent != 0 && hz < Acoustics.SampleRate / 2; hz *= Spacing * Spacing)
        {
            double zero = Pole(hz * ratio), nextZero = Pole(hz * ratio * Spacing), pole = Pole(hz), nextPole = Pole(hz * Spacing);
            new Biquad(1, -zero - nextZero, zero * nextZero, -pole - nextPole, pole * nextPole).Apply(signal);
        }

        return signal;
    }

    /// <summary>
    /// Smears in time and keeps the spectrum, through a chain of Schroeder all-pass filters with this mean delay in
    /// all.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static float[] Diffuse(float[] signal, double meanDelaySamples)
    {
        const float Feedback = 0.6f;
        float[] output = [.. signal];
        foreach (double share in (ReadOnlySpan<double>)[0.071, 0.113, 0.173, 0.263, 0.38])
        {
            var loop = new float[(int)(share * meanDelaySamples) | 1];
            for (int n = 0, at = 0; n < output.Length; n++, at = at + 1 < loop.Length ? at + 1 : 0)
            {
                float delayed = loop[at], fed = output[n] + (Feedback * delayed) + Floor;
                (loop[at], output[n]) = (fed, delayed - (Feedback * fed));
            }
        }

        return output;
    }

    private static float Pole(double hz) => (float)Math.Exp(-Math.Tau * hz / Acoustics.SampleRate);
}
