using System.Numerics.Tensors;

namespace Wav2Pos.Audio;

/// <summary>The mean power of all the samples that it is shown, without their DC offset.</summary>
internal struct PowerMeter
{
    private double sum, squares, count;

    public readonly double Power => count == 0 ? 0 : Math.Max(0, (squares / count) - Math.Pow(sum / count, 2));

    public void Add(ReadOnlySpan<float> samples)
    {
        sum += TensorPrimitives.Sum(samples);
        squares += TensorPrimitives.SumOfSquares(samples);
        count += samples.Length;
    }
}
