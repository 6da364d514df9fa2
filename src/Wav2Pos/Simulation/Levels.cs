using System.Numerics.Tensors;

namespace Wav2Pos.Simulation;

/// <summary>Measures and sets the level of signals.</summary>
internal static class Levels
{
    public static double Gain(double decibels) => Math.Pow(10, decibels / 20);

    public static double Power(ReadOnlySpan<float> signal) =>
        signal.IsEmpty ? 0 : TensorPrimitives.SumOfSquares(signal) / signal.Length;

    public static double MeanPower(float[][] channels) => channels.Average(channel => Power(channel));

    public static float Peak(ReadOnlySpan<float> signal) => Math.Abs(TensorPrimitives.MaxMagnitude(signal));

    public static void Scale(Span<float> signal, double gain) => TensorPrimitives.Multiply(signal, (float)gain, signal);

    /// <summary>Scales in place to a mean power of 1. Silence stays silence.</summary>
    public static float[] ToUnitPower(float[] signal)
    {
        Scale(signal, Power(signal) is > 0 and double power ? 1 / Math.Sqrt(power) : 0);
        return signal;
    }

    /// <summary>Adds channel to channel, with the one gain that gives those added this mean power.</summary>
    public static void AddAtPower(float[][] sums, float[][] channels, double power)
    {
        double gain = Math.Sqrt(power / MeanPower(channels));
        for (int m = 0; m < sums.Length; m++)
        {
            Add(sums[m], channels[m], gain);
        }
    }

    /// <summary>Adds as much of <paramref name="signal"/> as both spans hold.</summary>
    public static void Add(Span<float> sum, ReadOnlySpan<float> signal, double gain)
    {
        int count = Math.Min(sum.Length, signal.Length);
        TensorPrimitives.MultiplyAdd(signal[..count], (float)gain, sum[..count], sum[..count]);
    }
}
