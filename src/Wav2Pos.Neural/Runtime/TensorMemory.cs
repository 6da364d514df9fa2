using System.Runtime.InteropServices;
using Wav2Pos.Dsp;
using Wav2Pos.Kernels;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Runtime;

internal static class TensorMemory
{
    /// <summary>The memory of a contiguous float tensor on the CPU, without a copy. Valid until the tensor is disposed.</summary>
    public static Span<float> Floats(this Tensor tensor) => MemoryMarshal.Cast<byte, float>(tensor.bytes);

    /// <summary>The same for a tensor of three axes, to be read by [example, row].</summary>
    public static FloatRows Rows(this Tensor tensor) => new(tensor.Floats(), (int)tensor.size(1), (int)tensor.size(2));

    /// <summary>A copy for the kernels, whose last axis is padded with zeros to whole tiles.</summary>
    public static AlignedFloats PaddedToTiles(this Tensor values)
    {
        using var scope = NewDisposeScope();
        int columns = (int)values.size(-1);
        Tensor padded = nn.functional.pad(values.detach(), (0, MatrixProduct.PadColumns(columns) - columns));
        return AlignedFloats.Of(padded.contiguous().Floats());
    }
}

/// <summary>The memory of a tensor [examples, rows, length].</summary>
internal readonly ref struct FloatRows(Span<float> values, int rows, int length)
{
    private readonly Span<float> values = values;

    public Span<float> this[int example, int row] => values.Slice(((example * rows) + row) * length, length);
}
