using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Simulation;

internal static class Measure
{
    public static double EnergyDb(ReadOnlySpan<float> signal) => 10 * Math.Log10(Levels.Power(signal) * signal.Length);

    public static double Correlation(float[] a, float[] b) =>
        a.Zip(b, (x, y) => (double)x * y).Sum() / Math.Sqrt(Levels.Power(a) * Levels.Power(b)) / a.Length;

    public static float[] Difference(float[] a, float[] b) => [.. a.Zip(b, (x, y) => x - y)];

    /// <summary>A copy with only about an octave left.</summary>
    public static float[] Band(float[] signal, double hz) =>
        Biquad.BandPass(hz, 2).Apply(Biquad.BandPass(hz, 2).Apply([.. signal]));
}
