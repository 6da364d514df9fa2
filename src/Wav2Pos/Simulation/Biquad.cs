using System.Runtime.CompilerServices;

namespace Wav2Pos.Simulation;

/// <summary>A second-order filter at 16 kHz: (b0 + b1/z + b2/z²) / (1 + a1/z + a2/z²).</summary>
internal readonly record struct Biquad(double B0, double B1, double B2, double A1, double A2)
{
    /// <summary>Gain 1 at the centre, and falling to both sides.</summary>
    public static Biquad BandPass(double hz, double q)
    {
        (double cos, double alpha) = Shape(hz, q);
        return Over(1 + alpha, alpha, 0, -alpha, -2 * cos, 1 - alpha);
    }

    public static Biquad HighPass(double hz)
    {
        (double cos, double alpha) = Shape(hz, Math.Sqrt(0.5));
        return Over(1 + alpha, (1 + cos) / 2, -1 - cos, (1 + cos) / 2, -2 * cos, 1 - alpha);
    }

    public static Biquad LowPass(double hz)
    {
        (double cos, double alpha) = Shape(hz, Math.Sqrt(0.5));
        return Over(1 + alpha, (1 - cos) / 2, 1 - cos, (1 - cos) / 2, -2 * cos, 1 - alpha);
    }

    /// <summary>A bump or a dip in a flat response.</summary>
    public static Biquad Peak(double hz, double q, double decibels)
    {
        (double cos, double alpha) = Shape(hz, q);
        double root = Levels.Gain(decibels / 2);
        return Over(1 + (alpha / root), 1 + (alpha * root), -2 * cos, 1 - (alpha * root), -2 * cos, 1 - (alpha / root));
    }

    /// <summary>A formant: gain 1 at 0 Hz, and a resonance.</summary>
    public static Biquad Resonator(double hz, double bandwidthHz)
    {
        double radius = Math.Exp(-Math.PI * bandwidthHz / Acoustics.SampleRate);
        double a1 = -2 * radius * Math.Cos(Math.Tau * hz / Acoustics.SampleRate), a2 = radius * radius;
        return new(1 + a1 + a2, 0, 0, a1, a2);
    }

    public float[] Apply(float[] signal)
    {
        State rest = default;
        Apply(signal, ref rest);
        return signal;
    }

    /// <summary>Filters in place, going on from <paramref name="state"/>, which another filter may have left.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Apply(Span<float> signal, ref State state)
    {
        (double x1, double x2, double y1, double y2) = state;
        foreach (ref float sample in signal)
        {
            double y = double.MultiplyAddEstimate(-A1, y1, (B0 * sample) + (B1 * x1) + (B2 * x2) + Filters.Floor - (A2 * y2));
            (x2, x1, y2, y1) = (x1, sample, y1, y);
            sample = (float)y;
        }

        state = new State(x1, x2, y1, y2);
    }

    private static (double Cos, double Alpha) Shape(double hz, double q)
    {
        (double sin, double cos) = Math.SinCos(Math.Tau * hz / Acoustics.SampleRate);
        return (cos, sin / (2 * q));
    }

    private static Biquad Over(double a0, double b0, double b1, double b2, double a1, double a2) =>
        new(b0 / a0, b1 / a0, b2 / a0, a1 / a0, a2 / a0);

    /// <summary>The last two inputs and outputs.</summary>
    public readonly record struct State(double X1, double X2, double Y1, double Y2);
}
