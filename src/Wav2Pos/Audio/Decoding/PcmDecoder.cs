using System.Buffers.Binary;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Audio.Decoding;

/// <summary>Interleaved samples: the body of a WAV file, or a raw stream.</summary>
internal sealed class PcmDecoder : AudioDecoder
{
    private const int BlockBytes = 1 << 16;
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
        samples = new float[BlockBytes / format.BytesPerInstant];
        bytes = new byte[BlockBytes + 1]; // The spare byte lets a three-byte sample be read as four.
    }

    public override ReadOnlySpan<float> Channel(int index)
    {
        Span<float> channel = samples.AsSpan(0, BlockLength);
        ReadOnlySpan<byte> source = bytes.AsSpan(index * format.BytesPerSample);
        Convert(source, format.BytesPerInstant, channel);
        return format.Samples is SampleFormat.F32 or SampleFormat.F64 ? RequireFinite(channel, index) : channel;
    }

    protected override int DecodeBlock()
    {
        // A pipe may stop in the middle of an instant: keep that part for this block.
        int stride = format.BytesPerInstant, used = BlockLength * stride;
        bytes.AsSpan(used, filled - used).CopyTo(bytes);
        filled -= used;

        Span<byte> free = bytes.AsSpan(filled, (int)Math.Min((samples.Length * stride) - filled, bytesLeft ?? long.MaxValue));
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

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Convert(ReadOnlySpan<byte> source, int stride, Span<float> target)
    {
        SampleFormat kind = format.Samples == SampleFormat.S24In32 && paddedAtTop ? SampleFormat.S24 : format.Samples;
        for (int i = 0; i < target.Length; i++)
        {
            ReadOnlySpan<byte> sample = source[(i * stride)..];
            target[i] = kind switch
            {
                SampleFormat.U8 => (sample[0] - 128) / 128f,
                SampleFormat.S16 => (BinaryPrimitives.ReadInt16LittleEndian(sample) << 16) * Int32Scale,
                SampleFormat.S24 => (BinaryPrimitives.ReadInt32LittleEndian(sample) << 8) * Int32Scale,
                SampleFormat.F32 => BinaryPrimitives.ReadSingleLittleEndian(sample),
                SampleFormat.F64 => (float)BinaryPrimitives.ReadDoubleLittleEndian(sample),
                _ => BinaryPrimitives.ReadInt32LittleEndian(sample) * Int32Scale,
            };
        }
    }
}
