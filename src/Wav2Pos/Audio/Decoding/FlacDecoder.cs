using System.Buffers.Binary;
using System.Runtime.CompilerServices;
using Wav2Pos.Files;

namespace Wav2Pos.Audio.Decoding;

/// <summary>A FLAC stream (RFC 9639), a frame at a time.</summary>
internal sealed class FlacDecoder : AudioDecoder
{
    private const int StreamInfoBytes = 34;
    private const int MaxMetadataBlocks = 1000;

    // A frame takes at least 10 bytes and holds at most 65 536 samples per channel.
    private const int MaxSamplesPerByte = 6554;

    private readonly FlacBitReader reader;
    private readonly FlacFrame frame;
    private readonly Action<string>? warn;
    private readonly float scale;
    private float[] samples = [];
    private bool ended;

    private FlacDecoder(Stream stream, string name, ulong info, Action<string>? warn)
        : base(name, stream, channelCount: (int)((info >> 41) & 7) + 1, sampleRate: (int)(info >> 44))
    {
        int bitDepth = (int)((info >> 36) & 31) + 1;
        (reader, frame, this.warn) = (new FlacBitReader(stream), new FlacFrame(ChannelCount, bitDepth), warn);
        scale = 1f / (1L << (bitDepth - 1));
        Length = (long)(info & ((1UL << 36) - 1)) is > 0 and long length ? length : null;
    }

    /// <summary>Continues after the first four bytes.</summary>
    public static FlacDecoder Create(Stream stream, string name, Action<string>? warn)
    {
        ulong info = ReadMetadata(stream)
            ?? throw new InputException($"{name} is damaged: its FLAC header is incomplete. Copy or export it again.");
        var decoder = new FlacDecoder(stream, name, info, warn);
        if (stream.CanSeek && decoder.Length > stream.Length * MaxSamplesPerByte)
        {
            throw new InputException(
                $"{name} is damaged: its FLAC header claims more audio than the file can hold. Copy or export it again.");
        }

        // An encoder that wrote to a pipe could not go back to state the length.
        if (stream.CanSeek && decoder.Length is null)
        {
            long start = stream.Position;
            var counter = new FlacDecoder(stream, name, info, warn: null);
            while (counter.NextBlock() > 0)
            {
                decoder.Length = counter.Position + counter.BlockLength;
            }

            stream.Position = start;
        }

        return decoder;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public override ReadOnlySpan<float> Channel(int index)
    {
        Span<long> integers = frame[index];
        samples = samples.Length < integers.Length ? new float[integers.Length] : samples;
        for (int i = 0; i < integers.Length; i++)
        {
            samples[i] = (int)integers[i] * scale;
        }

        return samples.AsSpan(0, integers.Length);
    }

    protected override int DecodeBlock()
    {
        try
        {
            // Stopping at the stated length passes over tags at the end.
            if (!ended && Position != Length && reader.StartFrame())
            {
                frame.Read(reader);
                return frame.SampleRate == 0 || frame.SampleRate == SampleRate ? frame.Length : throw new InputException(
                    $"{Name} changes its sample rate from {SampleRate} to {frame.SampleRate} Hz at "
                    + $"{Seconds(Position, SampleRate)}. Export it again at one rate.");
            }
        }
        catch (InvalidDataException)
        {
            throw new InputException($"{Name} is damaged at {Seconds(Position, SampleRate)}: a FLAC frame fails its checks. "
                + "Copy it again, or rescue the rest with 'flac --decode --decode-through-errors'.");
        }
        catch (EndOfStreamException)
        {
            if (!(Position < Length))
            {
                warn?.Invoke($"{Name} is cut short at {Seconds(Position, SampleRate)}. It is used as far as it goes.");
            }
        }

        if (!ended && Position < Length)
        {
            warn?.Invoke(CutShort(Name, Position, Length.Value, SampleRate));
        }

        ended = true;
        return 0;
    }

    /// <returns>Rate, channels, bit depth and length, as the stream packs them in 20, 3, 5 and 36 bits.</returns>
    private static ulong? ReadMetadata(Stream stream)
    {
        Span<byte> head = stackalloc byte[4], info = stackalloc byte[StreamInfoBytes];
        if (!stream.TryFill(head) || (BinaryPrimitives.ReadInt32BigEndian(head) & int.MaxValue) != StreamInfoBytes
            || !stream.TryFill(info))
        {
            return null;
        }

        // The top bit marks the last block.
        for (int block = 0; head[0] < 0x80; block++)
        {
            if (block == MaxMetadataBlocks || !stream.TryFill(head))
            {
                return null;
            }

            stream.Skip(BinaryPrimitives.ReadInt32BigEndian(head) & 0xFFFFFF);
        }

        return BinaryPrimitives.ReadUInt64BigEndian(info[10..]);
    }
}
