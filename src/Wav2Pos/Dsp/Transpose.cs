using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace Wav2Pos.Dsp;

internal static unsafe class Transpose
{
    /// <summary>Copies a [rows, columns] matrix to a [columns, rows] one. Both sizes are multiples of 4.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void Copy(float* from, float* to, int rows, int columns)
    {
        if (!Sse.IsSupported)
        {
            for (int k = 0; k < rows * columns; k++)
            {
                to[(k % columns * rows) + (k / columns)] = from[k];
            }

            return;
        }

        for (int column = 0; column < columns; column += 4)
        {
            for (int row = 0; row < rows; row += 4)
            {
                float* read = from + (row * columns) + column, write = to + (column * rows) + row;
                Vector128<float> a = Vector128.Load(read), b = Vector128.Load(read + columns);
                Vector128<float> c = Vector128.Load(read + (2 * columns)), d = Vector128.Load(read + (3 * columns));
                Vector128<float> abLow = Sse.UnpackLow(a, b), cdLow = Sse.UnpackLow(c, d);
                Vector128<float> abHigh = Sse.UnpackHigh(a, b), cdHigh = Sse.UnpackHigh(c, d);
                Sse.MoveLowToHigh(abLow, cdLow).Store(write);
                Sse.MoveHighToLow(cdLow, abLow).Store(write + rows);
                Sse.MoveLowToHigh(abHigh, cdHigh).Store(write + (2 * rows));
                Sse.MoveHighToLow(cdHigh, abHigh).Store(write + (3 * rows));
            }
        }
    }
}
