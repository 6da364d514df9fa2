using TorchSharp;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Runtime;

/// <summary>
/// Sums for networks that run on several threads. TorchSharp's own make a scalar 1 and let go of it before the native
/// call has read it, so a collection started by another thread can free it too early. These share one that lives for ever.
/// </summary>
internal static class TensorSums
{
    private static readonly Scalar One;

    // Written out, so that it runs on first use and never before libtorch is loaded.
#pragma warning disable CA1810
    static TensorSums() => One = 1;
#pragma warning restore CA1810

    public static Tensor Plus(this Tensor a, Tensor b) => a.add(b, One);

    public static Tensor AddInPlace(this Tensor a, Tensor b) => a.add_(b, One);
}
