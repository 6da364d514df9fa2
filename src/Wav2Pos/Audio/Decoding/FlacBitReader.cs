using System.Buffers.Binary;
using System.Numerics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Audio.Decoding;

/// <summary>
/// Reads bits, most significant first, and keeps the bytes of the current frame for its checksums.
/// Throws <see cref="EndOfStreamException"/> past the end, and <see cref="InvalidDataException"/> for an impossible frame.
/// </summary>
internal sealed class FlacBitReader(Stream stream)
{
    // Twice the largest frame that is stored without compression: 8 channels of 65 535 samples of 4 bytes.
    private const int MaxFrameBytes = 1 << 22;
    private const int Slack = sizeof(ulong);

    private byte[] bytes = new byte[(1 << 16) + Slack];
    private int frameStart;
    private int positionBits;
    private int lengthBits;

    /// <summary>The whole bytes read since <see cref="StartFrame"/>.</summary>
    public ReadOnlySpan<byte> Frame => bytes.AsSpan(frameStart..(positionBits >> 3));

    /// <returns>False at the end of the stream.</returns>
    public bool StartFrame()
    {
        frameStart = positionBits >> 3;
        return positionBits < lengthBits || TryRefill();
    }

    public void AlignToByte() => positionBits = (positionBits + 7) & ~7;

    /// <summary>Up to 31 bits.</summary>
    public int Unsigned(int bitCount) => (int)(Signed(bitCount) & ((1L << bitCount) - 1));

    /// <summary>Up to 57 bits, in two's complement.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public long Signed(int bitCount)
    {
        while (positionBits + bitCount > lengthBits)
        {
            if (!TryRefill())
            {
                throw new EndOfStreamException();
            }
        }

        long value = bitCount == 0 ? 0 : (long)Peek() >> (64 - bitCount);
        positionBits += bitCount;
        return value;
    }

    /// <summary>The number of zeros before the next one.</summary>
    public int Unary()
    {
        int zeros = 0;
        while (Signed(1) == 0)
        {
            zeros++;
        }

        return zeros;
    }

    /// <summary>
    /// Rice codes: a unary quotient and <paramref name="parameter"/> bits of remainder, with the sign folded in last.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Rice(int parameter, Span<long> values)
    {
        foreach (ref long value in values)
        {
            ulong window = Peek();
            int zeros = BitOperations.LeadingZeroCount(window), codeBits = zeros + 1 + parameter;
            long folded;
            if (codeBits <= 57 && positionBits + codeBits <= lengthBits)
            {
                folded = ((long)zeros << parameter) | ((long)(window >> (64 - codeBits)) ^ (1L << parameter));
                positionBits += codeBits;
            }
            else
            {
                folded = ((long)Unary() << parameter) + Unsigned(parameter);
            }

            value = (folded >> 1) ^ -(folded & 1);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private ulong Peek() => BinaryPrimitives.ReadUInt64BigEndian(bytes.AsSpan(positionBits >> 3)) << (positionBits & 7);

    private bool TryRefill()
    {
        int kept = (lengthBits >> 3) - frameStart;
        if (kept >= MaxFrameBytes)
        {
            throw new InvalidDataException();
        }

        byte[] target = kept + Slack == bytes.Length ? new byte[(2 * kept) + Slack] : bytes;
        bytes.AsSpan(frameStart, kept).CopyTo(target);
        (bytes, positionBits, frameStart) = (target, positionBits - (8 * frameStart), 0);
        int read = stream.Read(bytes.AsSpan(kept..^Slack));
        lengthBits = 8 * (kept + read);
        return read > 0;
    }
}
