using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Wav2Pos.Dsp;

/// <summary>
/// Zeroed floats that start on a cache line and never move. An array starts anywhere, so half its vectors straddle two lines.
/// </summary>
internal sealed unsafe class AlignedFloats
{
    public const int PerLine = 16;

    private readonly float[] pinned;
    private readonly int offset;

    public AlignedFloats(int length)
    {
        Length = length;
        pinned = GC.AllocateArray<float>(length + PerLine, pinned: true);
        var address = (nint)Unsafe.AsPointer(ref MemoryMarshal.GetArrayDataReference(pinned));
        offset = (int)((-address / sizeof(float)) & (PerLine - 1));
    }

    public int Length { get; }

    public Span<float> Span => pinned.AsSpan(offset, Length);

    /// <summary>Valid only while this object is reachable. A kernel's owner sees to that by using the kernel again.</summary>
    public float* Start => (float*)Unsafe.AsPointer(ref pinned[offset]);

    public static AlignedFloats Of(ReadOnlySpan<float> values)
    {
        var copy = new AlignedFloats(values.Length);
        values.CopyTo(copy.Span);
        return copy;
    }
}
