using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Wav2Pos.Audio.Decoding;

/// <summary>Interleaved samples: the body of a WAV file, or a raw stream.</summary>
internal sealed class PcmDecoder : AudioDecoder
{
    private const int BlockBytes = 1 << 15;
    private const float Int32Scale = 1f / (1L << 31);

    private readonly Stream stream;
    private readonly PcmFormat format;
    private readonly Action<string>? warn;
    private readonly byte[] bytes;
    private readonly float[] samples;
    private int filled;
    private long? bytesLeft;
    private bool paddedAtTop;

    /// <summary>Reads <paramref name="byteCount"/> bytes, or to the end of the stream if that is null.</summary>
    public PcmDecoder(Stream stream, string name, PcmFormat format, long? byteCount, Action<string>? warn)
        : base(name, stream, format.ChannelCount, format.SampleRate)
    {
        (this.stream, this.format, this.warn, bytesLeft) = (stream, format, warn, byteCount);
        Length = (byteCount ?? (stream.CanSeek ? stream.Length - stream.Position : null)) / format.BytesPerInstant;

        // Room for the last sample to be read as four bytes, and to be converted as part of a whole vector.
        bytes = new byte[BlockBytes + sizeof(int)];
        samples = new float[(BlockBytes / format.BytesPerInstant) + Vector<float>.Count];
    }

    public override ReadOnlySpan<float> Channel(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, ChannelCount);
        Span<float> channel = samples.AsSpan(0, BlockLength);
        Convert(ref bytes[index * format.BytesPerSample], format.BytesPerInstant, channel);
        return format.Samples is SampleFormat.F32 or SampleFormat.F64 ? RequireFinite(channel, index) : channel;
    }

    protected override int DecodeBlock()
    {
        // A pipe may stop in the middle of an instant: keep that part for this block.
        int stride = format.BytesPerInstant, used = BlockLength * stride;
        bytes.AsSpan(used, filled - used).CopyTo(bytes);
        filled -= used;

        Span<byte> free = bytes.AsSpan(filled, (int)Math.Min(BlockBytes - filled, bytesLeft ?? long.MaxValue));
        int read = free.IsEmpty ? 0 : stream.ReadAtLeast(free, Math.Min(free.Length, stride - filled), throwOnEndOfStream: false);
        filled += read;
        bytesLeft -= read;
        if (filled < stride && bytesLeft >= stride)
        {
            warn?.Invoke(CutShort(Name, Position, Length!.Value, SampleRate));
            bytesLeft = 0;
        }

        // ALSA pads 24 bits at the top, and WAV at the bottom, which leaves the lowest byte zero.
        for (int i = 0; format.Samples == SampleFormat.S24In32 && !paddedAtTop && i < filled; i += 4)
        {
            paddedAtTop = bytes[i] != 0;
        }

        return filled / stride;
    }

    // A loop per format, and no bounds checks: this runs for every sample of every file.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convert(ref byte first, int stride, Span<float> target)
    {
        if (format.Samples == SampleFormat.F32)
        {
            for (int i = 0; i < target.Length; i++)
            {
                target[i] = Unsafe.ReadUnaligned<float>(ref Unsafe.Add(ref first, i * stride));
            }
        }
        else if (format.Samples == SampleFormat.F64)
        {
            for (int i = 0; i < target.Length; i++)
            {
                target[i] = (float)Unsafe.ReadUnaligned<double>(ref Unsafe.Add(ref first, i * stride));
            }
        }
        else
        {
            // Four bytes are read whatever the width, and the neighbour's are shifted out.
            int shift = paddedAtTop ? 8 : 32 - (8 * format.BytesPerSample);
            int signFlip = format.Samples == SampleFormat.U8 ? int.MinValue : 0;
            Span<int> integers = MemoryMarshal.Cast<float, int>(samples.AsSpan());
            for (int i = 0; i < target.Length; i++)
            {
                integers[i] = (Unsafe.ReadUnaligned<int>(ref Unsafe.Add(ref first, i * stride)) << shift) ^ signFlip;
            }

            for (int i = 0; i < target.Length; i += Vector<int>.Count)
            {
                (Vector.ConvertToSingle(new Vector<int>(integers[i..])) * Int32Scale).CopyTo(samples, i);
            }
        }
    }
}
