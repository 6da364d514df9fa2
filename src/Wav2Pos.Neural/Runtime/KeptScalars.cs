using System.Collections.Concurrent;
using TorchSharp;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Runtime;

/// <summary>
/// Arithmetic that is safe from the garbage collector. TorchSharp's own makes a scalar, even the 1 in a sum, and lets go of it
/// before the native call has read it, so a collection can free it too early. BannedSymbols.txt lists those calls. A constant
/// comes from <see cref="Kept"/>, and any other number is held by <c>using Scalar held = number.ToScalar()</c>.
/// </summary>
internal static class KeptScalars
{
    private static readonly ConcurrentDictionary<double, Scalar> ByValue = [];

    /// <summary>A whole number, which suits tensors of every type.</summary>
    public static Scalar One { get; } = 1.ToScalar();

    /// <summary>For constants and sizes only, since none is ever freed.</summary>
    public static Scalar Kept(double constant) => ByValue.GetOrAdd(constant, value => value.ToScalar());

    public static Tensor Plus(this Tensor a, Tensor b) => a.add(b, One);

    public static Tensor Plus(this Tensor a, double constant) => a.add(Kept(constant), One);

    public static Tensor AddInPlace(this Tensor a, Tensor b) => a.add_(b, One);

    public static Tensor AddInPlace(this Tensor a, double constant) => a.add_(Kept(constant), One);

    public static Tensor Minus(this Tensor a, Tensor b) => a.add(b, Kept(-1));

    public static Tensor Times(this Tensor a, double constant) => a.mul(Kept(constant));

    public static Tensor Squared(this Tensor a) => a.pow(Kept(2));
}
