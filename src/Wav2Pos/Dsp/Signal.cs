using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Dsp;

/// <summary>Complex numbers in memory, read and written a vector at a time and without bounds checks.</summary>
internal readonly unsafe struct Signal(float* re, float* im)
{
    public readonly float* Re = re, Im = im;

    /// <param name="index">In floats.</param>
    public Lanes this[nint index]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => new(Vector.Load(Re + index), Vector.Load(Im + index));
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        set
        {
            value.Re.Store(Re + index);
            value.Im.Store(Im + index);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Signal operator +(Signal signal, nint floats) => new(signal.Re + floats, signal.Im + floats);
}
