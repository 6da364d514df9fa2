using System.Numerics;

namespace Wav2Pos.Frames;

/// <summary>Some of an array's microphones, of which there are at most 64, by their channels.</summary>
internal readonly record struct ChannelSet(ulong Bits)
{
    public int Count => BitOperations.PopCount(Bits);

    public bool Contains(int channel) => channel < 64 && ((Bits >> channel) & 1) != 0;

    public ChannelSet With(int channel) => new(Bits | (1UL << channel));
}
