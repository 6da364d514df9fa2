using System.Runtime.InteropServices;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Runtime;

internal static class TensorMemory
{
    /// <summary>The memory of a contiguous float tensor on the CPU, without a copy. Valid until the tensor is disposed.</summary>
    public static Span<float> Floats(this Tensor tensor) => MemoryMarshal.Cast<byte, float>(tensor.bytes);
}
