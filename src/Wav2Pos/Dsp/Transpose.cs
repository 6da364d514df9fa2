using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using static Wav2Pos.Dsp.ColumnFft;

namespace Wav2Pos.Dsp;

internal static unsafe class Transpose
{
    /// <summary>Copies as many packed rows as a vector has lanes, with rows and lanes exchanged.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Square(Signal from, Signal to)
    {
        if (Avx.IsSupported && Lanes.Count == 8)
        {
            FourLanes(from.Re, to.Re);
            FourLanes(from.Im, to.Im);
            FourLanes(from.Re + 4, to.Re + (4 * Packed));
            FourLanes(from.Im + 4, to.Im + (4 * Packed));
            return;
        }

        for (int row = 0; row < Lanes.Count; row++)
        {
            for (int lane = 0; lane < Lanes.Count; lane++)
            {
                to.Re[(lane * Packed) + row] = from.Re[(row * Packed) + lane];
                to.Im[(lane * Packed) + row] = from.Im[(row * Packed) + lane];
            }
        }
    }

    /// <summary>Four lanes of eight rows become four rows.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FourLanes(float* from, float* to)
    {
        Vector256<float> a = TwoRows(from), b = TwoRows(from + Packed);
        Vector256<float> c = TwoRows(from + (2 * Packed)), d = TwoRows(from + (3 * Packed));
        Vector256<float> abLow = Avx.UnpackLow(a, b), cdLow = Avx.UnpackLow(c, d);
        Vector256<float> abHigh = Avx.UnpackHigh(a, b), cdHigh = Avx.UnpackHigh(c, d);
        Avx.Shuffle(abLow, cdLow, 0b_01_00_01_00).Store(to);
        Avx.Shuffle(abLow, cdLow, 0b_11_10_11_10).Store(to + Packed);
        Avx.Shuffle(abHigh, cdHigh, 0b_01_00_01_00).Store(to + (2 * Packed));
        Avx.Shuffle(abHigh, cdHigh, 0b_11_10_11_10).Store(to + (3 * Packed));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector256<float> TwoRows(float* first) =>
        Vector128.Load(first).ToVector256Unsafe().WithUpper(Vector128.Load(first + (4 * Packed)));
}
