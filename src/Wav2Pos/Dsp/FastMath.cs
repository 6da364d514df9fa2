using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Dsp;

/// <summary>Elementary functions to the four digits that features and filters need, at a fraction of the cost.</summary>
internal static class FastMath
{
    /// <summary>The natural logarithm of positive, normal numbers, within 1e-4.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Log(Vector<float> x)
    {
        // x = 2^exponent m with m between √½ and √2, and ln m = 2 artanh((m - 1) / (m + 1)).
        Vector<int> bits = Vector.AsVectorInt32(x), exponent = (bits - new Vector<int>(0x3F3504F3)) >> 23;
        Vector<float> m = Vector.AsVectorSingle(bits - (exponent << 23)), s = (m - Vector<float>.One) / (m + Vector<float>.One);
        return (Vector.ConvertToSingle(exponent) * 0.69314718f) + (s * (new Vector<float>(2) + (s * s * 0.676f)));
    }

    /// <summary>The cosine and sine of angles up to a few hundred radians, within 1e-3.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes Phasor(Vector<float> radians)
    {
        // Taylor series at half the angle, then the double-angle formulas.
        Vector<float> turns = radians * (1 / MathF.Tau), one = Vector<float>.One;
        Vector<float> h = (turns - Vector.Round(turns)) * MathF.PI, q = h * h;
        Vector<float> sin = h * (one - (q * (1f / 6) * (one - (q * (1f / 20) * (one - (q * (1f / 42)))))));
        Vector<float> cos = one - (q * 0.5f * (one - (q * (1f / 12) * (one - (q * (1f / 30) * (one - (q * (1f / 56))))))));
        return new Lanes((cos * cos) - (sin * sin), sin * cos * 2);
    }

    /// <summary>1 / (1 + exp(-x)), within 2e-5.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Sigmoid(Vector<float> x)
    {
        // exp(-x) = 2^whole exp(r), with a Taylor series for the remainder r.
        Vector<float> limit = new(60), one = Vector<float>.One;
        Vector<float> octaves = Vector.MinNative(Vector.MaxNative(x * -1.44269504f, -limit), limit);
        Vector<float> whole = Vector.Round(octaves), r = (octaves - whole) * 0.69314718f;
        Vector<float> series = one + (r * (one + (r * 0.5f * (one + (r * (1f / 3) * (one + (r * 0.25f)))))));
        return one / (one + Vector.AsVectorSingle(Vector.AsVectorInt32(series) + (Vector.ConvertToInt32Native(whole) << 23)));
    }
}
