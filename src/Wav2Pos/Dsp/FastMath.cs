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

    /// <summary>Within a relative 6e-5, from 2^-60 to 2^60, and no further.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Exp(Vector<float> x)
    {
        // exp(x) = 2^whole 2^r, with a Taylor series for the remainder r.
        Vector<float> limit = new(60);
        Vector<float> octaves = Vector.MinNative(Vector.MaxNative(x * 1.44269504f, -limit), limit);
        Vector<float> whole = Vector.Round(octaves), r = octaves - whole;
        Vector<float> series =
            Horner(r, Horner(r, Horner(r, Horner(r, new(0.00961813f), 0.05550411f), 0.24022651f), 0.69314718f), 1);
        return Vector.AsVectorSingle(Vector.AsVectorInt32(series) + (Vector.ConvertToInt32Native(whole) << 23));
    }

    /// <summary>1 / (1 + exp(-x)), within 2e-5.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Sigmoid(Vector<float> x) => Vector<float>.One / (Vector<float>.One + Exp(-x));

    /// <summary>x times the normal distribution function of x, within 1e-4.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Vector<float> Gelu(Vector<float> x)
    {
        // The normal's tail is 1 / (2 p^16), with p the polynomial of Abramowitz and Stegun's formula 26.2.19.
        Vector<float> size = Vector.MinNative(Vector.Abs(x), new(10));
        Vector<float> p = Horner(size, Horner(size, new(5.383e-6f), 4.88906e-5f), 3.80036e-5f);
        p = Horner(size, Horner(size, Horner(size, Horner(size, p, 3.2776263e-3f), 2.11410061e-2f), 4.9867347e-2f), 1);
        p *= p;
        p *= p;
        p *= p;
        return Vector.MaxNative(x, Vector<float>.Zero) - (size * 0.5f / (p * p));
    }

    /// <summary>The largest lane.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static float Max(Vector<float> x)
    {
        float most = x[0];
        for (int lane = 1; lane < Vector<float>.Count; lane++)
        {
            most = float.MaxNative(most, x[lane]);
        }

        return most;
    }

    /// <summary>One step of Horner's rule.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Horner(Vector<float> x, Vector<float> higher, float coefficient) =>
        Vector.MultiplyAddEstimate(x, higher, new Vector<float>(coefficient));
}
