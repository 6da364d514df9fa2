using Wav2Pos.Dsp;

namespace Wav2Pos.Kernels;

/// <summary>A linear layer or convolution with a copy of its weights, laid out for <see cref="MatrixProduct"/>.</summary>
internal sealed unsafe class LinearKernel
{
    private readonly AlignedFloats weights, bias;
    private readonly int[] offsets;

    /// <param name="weights">[output, input].</param>
    /// <param name="outputs">Their first length.</param>
    /// <param name="bias">[output], or empty for none.</param>
    /// <param name="offsetOf">Where an input lies, in floats from the start of its row. If null, they lie side by side.</param>
    public LinearKernel(
        ReadOnlySpan<float> weights, int outputs, ReadOnlySpan<float> bias = default, Func<int, int>? offsetOf = null)
    {
        int inputs = weights.Length / outputs;
        Outputs = MatrixProduct.PadColumns(outputs);
        this.weights = new AlignedFloats(inputs * Outputs);
        this.bias = new AlignedFloats(Outputs);
        bias.CopyTo(this.bias.Span);
        offsets = new int[inputs];
        Span<float> byInput = this.weights.Span;
        for (int input = 0; input < inputs; input++)
        {
            offsets[input] = offsetOf?.Invoke(input) ?? input;
            for (int output = 0; output < outputs; output++)
            {
                byInput[(input * Outputs) + output] = weights[(output * inputs) + input];
            }
        }
    }

    /// <summary>Padded with zeros to whole tiles.</summary>
    public int Outputs { get; }

    /// <summary>Writes the bias plus the product. Rows are read and written up to a whole tile.</summary>
    public void Run(int rows, Rows input, Rows output) => Run(rows, input, new Rows(bias.Start, 0), output);

    /// <summary>The same with other rows in place of the bias. They may be the output.</summary>
    public void Run(int rows, Rows input, Rows start, Rows output) =>
        MatrixProduct.Run(rows, Outputs, input, offsets, new Rows(weights.Start, Outputs), start, output);
}
