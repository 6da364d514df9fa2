using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;

namespace Wav2Pos.Dsp;

/// <summary>One complex number per vector lane.</summary>
internal readonly struct Lanes(Vector<float> re, Vector<float> im)
{
    public readonly Vector<float> Re = re, Im = im;

    public static int Count => Vector<float>.Count;

    /// <summary>The squared magnitude.</summary>
    public Vector<float> Power
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Vector.MultiplyAddEstimate(Re, Re, Im * Im);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator +(Lanes a, Lanes b) => new(a.Re + b.Re, a.Im + b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator -(Lanes a, Lanes b) => new(a.Re - b.Re, a.Im - b.Im);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator *(Lanes a, Vector<float> gain) => new(a.Re * gain, a.Im * gain);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Lanes operator *(Lanes a, Lanes b) => new(
        Vector.MultiplyAddEstimate(-a.Im, b.Im, a.Re * b.Re), Vector.MultiplyAddEstimate(a.Im, b.Re, a.Re * b.Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes TimesConjugate(Lanes b) => new(
        Vector.MultiplyAddEstimate(Im, b.Im, Re * b.Re), Vector.MultiplyAddEstimate(-Re, b.Im, Im * b.Re));

    /// <summary>Divided by the square root of a power.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes OverRootOf(Vector<float> power) => this * (Vector<float>.One / Vector.SquareRoot(power));

    /// <summary>With the last lane first.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Lanes Reversed() => new(Reverse(Re), Reverse(Im));

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<float> Reverse(Vector<float> x) =>
        Count == 4 ? Vector128.Shuffle(x.AsVector128(), Vector128.Create(3, 2, 1, 0)).AsVector()
        : Count == 8 ? Vector256.Shuffle(x.AsVector256(), Vector256.Create(7, 6, 5, 4, 3, 2, 1, 0)).AsVector()
        : Vector512.Shuffle(x.AsVector512(), Vector512.Create(15, 14, 13, 12, 11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1, 0)).AsVector();
}
