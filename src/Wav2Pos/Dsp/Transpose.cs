using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.Arm;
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

        if (AdvSimd.Arm64.IsSupported && Lanes.Count == 4)
        {
            FourByFour(from.Re, to.Re);
            FourByFour(from.Im, to.Im);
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

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void FourByFour(float* from, float* to)
    {
        Vector128<float> a = Vector128.Load(from), b = Vector128.Load(from + Packed);
        Vector128<float> c = Vector128.Load(from + (2 * Packed)), d = Vector128.Load(from + (3 * Packed));
        Vector128<float> acLow = AdvSimd.Arm64.ZipLow(a, c), bdLow = AdvSimd.Arm64.ZipLow(b, d);
        Vector128<float> acHigh = AdvSimd.Arm64.ZipHigh(a, c), bdHigh = AdvSimd.Arm64.ZipHigh(b, d);
        AdvSimd.Arm64.ZipLow(acLow, bdLow).Store(to);
        AdvSimd.Arm64.ZipHigh(acLow, bdLow).Store(to + Packed);
        AdvSimd.Arm64.ZipLow(acHigh, bdHigh).Store(to + (2 * Packed));
        AdvSimd.Arm64.ZipHigh(acHigh, bdHigh).Store(to + (3 * Packed));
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
