using Wav2Pos.Dsp;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Kernels;

/// <summary>A linear layer or convolution with a copy of its weights, laid out for <see cref="MatrixProduct"/>.</summary>
internal sealed unsafe class LinearKernel
{
    private readonly AlignedFloats weights;
    private readonly int[] offsets;

    /// <param name="weights">[output, input], or more axes that flatten to that.</param>
    /// <param name="offsetOf">Where an input lies, in floats from the start of its row.</param>
    public LinearKernel(Tensor weights, Func<int, int> offsetOf)
    {
        using var scope = NewDisposeScope();
        Tensor byInput = weights.flatten(1).t();
        this.weights = Padded(byInput);
        offsets = [.. Enumerable.Range(0, (int)byInput.size(0)).Select(offsetOf)];
        Outputs = MatrixProduct.PadColumns((int)weights.size(0));
    }

    /// <summary>Padded with zeros to whole tiles.</summary>
    public int Outputs { get; }

    /// <summary>A copy whose last axis is padded in the same way.</summary>
    public static AlignedFloats Padded(Tensor values)
    {
        using var scope = NewDisposeScope();
        int columns = (int)values.size(-1);
        return AlignedFloats.Of(
            nn.functional.pad(values.detach(), (0, MatrixProduct.PadColumns(columns) - columns)).contiguous().Floats());
    }

    public void Run(int rows, Rows input, Rows start, float* output) =>
        MatrixProduct.Run(rows, Outputs, input, offsets, new Rows(weights.Start, Outputs), start, new Rows(output, Outputs));
}
