using System.Runtime.CompilerServices;

namespace Wav2Pos.Kernels;

/// <summary>A matrix in memory, whose rows lie so many floats apart. With a stride of 0 one row stands for all.</summary>
internal readonly unsafe struct Rows(float* start, nint stride)
{
    public readonly float* Start = start;
    public readonly nint Stride = stride;

    public float* this[nint row]
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => Start + (row * Stride);
    }

    /// <summary>The part from this element on. The default stays the default.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Rows From(int row, int column) => Start is null ? this : new(this[row] + column, Stride);
}
