using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Wav2Pos.Audio.Decoding;

/// <summary>Interleaved samples: the body of a WAV, AIFF or CAF file, or a raw stream.</summary>
internal sealed class PcmDecoder : AudioDecoder
{
    private const int BlockBytes = 1 << 15;
    private const float Int32Scale = 1f / (1L << 31);

    private readonly Stream stream;
    private readonly PcmFormat format;
    private readonly OpenEndedPcm? openEnded;
    private readonly byte[] bytes;
    private readonly float[] samples;
    private bool paddedAtTop;

    /// <summary>Reads so many samples per channel.</summary>
    public PcmDecoder(Stream stream, string name, PcmFormat format, long length)
        : this(stream, name, format, length, null)
    {
    }

    private PcmDecoder(Stream stream, string name, PcmFormat format, long? length, OpenEndedPcm? openEnded)
        : base(name, stream, format.ChannelCount, format.SampleRate)
    {
        (this.stream, this.format, Length, this.openEnded) = (stream, format, length, openEnded);

        // Room for the last sample to be read as four bytes, and to be converted as part of a whole vector.
        bytes = new byte[BlockBytes + sizeof(int)];
        samples = new float[(BlockBytes / format.BytesPerInstant) + Vector<float>.Count];
    }

    /// <summary>Reads the samples that follow a header. Its length is believed only where the file bears it out.</summary>
    public static PcmDecoder Open(Stream stream, string name, PcmHeader header, Action<string>? warn)
    {
        (PcmFormat format, long? claimed) = header;
        RequireSupported(name, format.ChannelCount, format.SampleRate);
        int stride = format.BytesPerInstant, rate = format.SampleRate;
        long? present = stream.CanSeek ? stream.Length - stream.Position : null;
        if (claimed is long size && present is long all && !header.HasSequel)
        {
            if (size > all)
            {
                warn?.Invoke(CutShort(name, all / stride, size / stride, rate));
                header = header with { ClaimedBytes = null };
            }
            else if (all - size < Math.Max(stride, 9) || Trailer.Find(stream, size) is not null)
            {
                return new PcmDecoder(stream, name, format, size / stride) { Tags = header.Tags };
            }
            else if (size > 0)
            {
                // A recorder that lost power leaves the length that it last wrote, and one that passed 4 GiB wraps it around.
                warn?.Invoke($"{name} holds {Seconds(all / stride, rate)}, though its header claims "
                    + $"{Seconds(size / stride, rate)}. All of it is used.");
            }
        }

        var openEnded = new OpenEndedPcm(new Lookahead(stream, BlockBytes), name, header, warn);
        return new PcmDecoder(stream, name, format, present / stride, openEnded) { Tags = header.Tags };
    }

    public override ReadOnlySpan<float> Channel(int index)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual(index, ChannelCount);
        Span<float> channel = samples.AsSpan(0, BlockLength);
        Convert(ref bytes[index * format.BytesPerSample], format.BytesPerInstant, channel);
        return format.Samples is SampleFormat.F32 or SampleFormat.F64 ? RequireFinite(channel, index) : channel;
    }

    protected override long Seek(long count)
    {
        if (IsLive || openEnded is not null)
        {
            return 0;
        }

        stream.Position += count * format.BytesPerInstant;
        return count;
    }

    protected override int DecodeBlock()
    {
        int stride = format.BytesPerInstant;
        Span<byte> room = bytes.AsSpan(0, stride * (int)Math.Min(BlockBytes / stride, Length - Position ?? long.MaxValue));
        int filled = room.IsEmpty ? 0 : openEnded?.Read(room) ?? stream.ReadAtLeast(room, room.Length, throwOnEndOfStream: false);
        if (format.IsBigEndian || format.HasSignedBytes)
        {
            StoreAsWavDoes(room[..(filled / stride * stride)]);
        }

        // ALSA pads 24 bits at the top, and WAV at the bottom, which leaves the lowest byte zero.
        for (int i = 0; format.Samples == SampleFormat.S24In32 && !paddedAtTop && i < filled; i += 4)
        {
            paddedAtTop = bytes[i] != 0;
        }

        return filled / stride;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StoreAsWavDoes(Span<byte> block)
    {
        int width = format.BytesPerSample, signFlip = format.HasSignedBytes ? 0x80 : 0;
        for (int at = 0; at < block.Length; at += width)
        {
            for (int low = at, high = at + width - 1; low < high; low++, high--)
            {
                (block[low], block[high]) = (block[high], block[low]);
            }

            block[at] ^= (byte)signFlip;
        }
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
