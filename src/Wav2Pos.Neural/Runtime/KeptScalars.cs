using System.Collections.Concurrent;
using TorchSharp;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Runtime;

/// <summary>
/// Arithmetic that is safe beside other threads. TorchSharp's own makes a scalar, even the 1 in a sum, and lets go of it before
/// the native call has read it, so a garbage collection can free it too early. These scalars live for ever.
/// </summary>
internal static class KeptScalars
{
    private static readonly ConcurrentDictionary<double, Scalar> ByValue = [];

    /// <summary>For constants only, since none is ever freed.</summary>
    public static Scalar Kept(double constant) => ByValue.GetOrAdd(constant, value => value);

    public static Tensor Plus(this Tensor a, Tensor b) => a.add(b, Kept(1));

    public static Tensor Plus(this Tensor a, double constant) => a.add(Kept(constant), Kept(1));

    public static Tensor Minus(this Tensor a, Tensor b) => a.add(b, Kept(-1));

    public static Tensor AddInPlace(this Tensor a, Tensor b) => a.add_(b, Kept(1));
}
