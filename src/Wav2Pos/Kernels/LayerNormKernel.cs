using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;

namespace Wav2Pos.Kernels;

/// <summary>Layer normalisation of rows that are a whole number of tiles wide.</summary>
internal sealed unsafe class LayerNormKernel(ReadOnlySpan<float> gains, ReadOnlySpan<float> biases)
{
    private const float Epsilon = 1e-5f;

    private readonly AlignedFloats gains = AlignedFloats.Of(gains), biases = AlignedFloats.Of(biases);

    /// <summary>The output may be the input.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(int rows, Rows input, Rows output)
    {
        int width = gains.Length;
        float* gain = gains.Start, bias = biases.Start;
        for (int row = 0; row < rows; row++)
        {
            float* x = input[row], y = output[row];
            Vector<float> sum = default, squares = default;
            for (int column = 0; column < width; column += Vector<float>.Count)
            {
                sum += Vector.Load(x + column);
            }

            var mean = new Vector<float>(Vector.Sum(sum) / width);
            for (int column = 0; column < width; column += Vector<float>.Count)
            {
                Vector<float> centred = Vector.Load(x + column) - mean;
                squares = Vector.MultiplyAddEstimate(centred, centred, squares);
            }

            float scale = 1 / MathF.Sqrt((Vector.Sum(squares) / width) + Epsilon);
            for (int column = 0; column < width; column += Vector<float>.Count)
            {
                Vector<float> standard = (Vector.Load(x + column) - mean) * scale;
                Vector.MultiplyAddEstimate(standard, Vector.Load(gain + column), Vector.Load(bias + column)).Store(y + column);
            }
        }
    }
}
