using System.Text;
using Wav2Pos.Files;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Wav2Pos.Audio.Decoding;

/// <summary>Walks the chunks of a RIFF or RF64 file up to its samples, without seeking back, so that pipes work too.</summary>
internal static class WavHeader
{
    public const int IntegerTag = 1;
    private const int FloatTag = 3;
    private const int ExtensibleTag = 0xFFFE;
    private const int MaxChunks = 1000;

    /// <summary>Continues after the first four bytes.</summary>
    public static PcmDecoder OpenDecoder(Stream stream, string name, Action<string>? warn)
    {
        Span<byte> head = stackalloc byte[8], body = stackalloc byte[40];
        if (!stream.TryFill(head) || !head.EndsWith("WAVE"u8))
        {
            throw new InputException($"{name} is not WAV or FLAC audio. Is it the right file? {AudioDecoder.HowToConvert}");
        }

        PcmFormat? format = null;
        long? wideSize = null;
        for (int chunk = 0; chunk < MaxChunks && stream.TryFill(head); chunk++)
        {
            string id = Encoding.Latin1.GetString(head[..4]);
            long size = ReadUInt32LittleEndian(head[4..]);
            if (id == "data" && format is not null)
            {
                long? claimed = size == uint.MaxValue ? wideSize : IsPlaceholder(size, format) ? null : size;
                return new PcmDecoder(stream, name, format, DataSize(stream, name, format, claimed, warn), warn);
            }

            Span<byte> start = body[..(int)Math.Min(size, body.Length)];
            if (!stream.TryFill(start))
            {
                break;
            }

            if (id == "fmt " && size >= 16)
            {
                format = ParseFormat(start, name);
            }
            else if (id == "ds64" && size >= 16 && ReadInt64LittleEndian(start[8..]) is > 0 and long dataSize)
            {
                wideSize = dataSize;
            }

            stream.Skip(size + (size & 1) - start.Length);
        }

        throw new InputException($"{name} is damaged: its WAV header leads to no audio. Copy or export it again.");
    }

    private static PcmFormat ParseFormat(ReadOnlySpan<byte> chunk, string name)
    {
        int tag = ReadUInt16LittleEndian(chunk), channels = ReadUInt16LittleEndian(chunk[2..]);
        int rate = ReadInt32LittleEndian(chunk[4..]);
        int stride = ReadUInt16LittleEndian(chunk[12..]), bits = ReadUInt16LittleEndian(chunk[14..]);
        if (tag == ExtensibleTag && chunk.Length >= 26)
        {
            tag = ReadUInt16LittleEndian(chunk[24..]);
        }

        AudioDecoder.RequireSupported(name, channels, rate);
        SampleFormat samples = (tag, stride % channels == 0 ? stride / channels : 0, (bits + 7) / 8) switch
        {
            (IntegerTag, 1, 1) => SampleFormat.U8,
            (IntegerTag, 2, 2) => SampleFormat.S16,
            (IntegerTag, 3, 3) => SampleFormat.S24,
            (IntegerTag, 4, 3) => SampleFormat.S24In32,
            (IntegerTag, 4, 4) => SampleFormat.S32,
            (FloatTag, 4, 4) => SampleFormat.F32,
            (FloatTag, 8, 8) => SampleFormat.F64,
            (IntegerTag or FloatTag, _, _) => throw new InputException(
                $"{name} is damaged: its WAV header puts {channels} channels of {bits} bits in {stride} bytes. Export it again."),
            _ => throw new InputException(
                $"{name} holds compressed audio (WAV format {tag}), not PCM. {AudioDecoder.HowToConvert}"),
        };
        return new PcmFormat(samples, channels, rate);
    }

    // Writers that cannot seek put about 2 GiB (arecord, sox) or 4 GiB (ffmpeg), some rounded down to whole instants.
    private static bool IsPlaceholder(long size, PcmFormat format) =>
        (-size & int.MaxValue) <= 0x1000 + format.BytesPerInstant && size > 0;

    /// <summary>The bytes of audio, or null for all that follow.</summary>
    private static long? DataSize(Stream stream, string name, PcmFormat format, long? claimed, Action<string>? warn)
    {
        if (claimed is not long size || !stream.CanSeek)
        {
            return claimed > 0 ? claimed : null;
        }

        long present = stream.Length - stream.Position, stride = format.BytesPerInstant;
        if (size > present)
        {
            warn?.Invoke(AudioDecoder.CutShort(name, present / stride, size / stride, format.SampleRate));
            return null;
        }

        if (present - size < Math.Max(stride, 9) || MetadataFollows(stream, size) || MetadataFollows(stream, size + (size & 1)))
        {
            return size;
        }

        // A recorder that lost power leaves the length that it last wrote, and one that passed 4 GiB leaves it wrapped around.
        if (size > 0)
        {
            warn?.Invoke($"{name} holds {AudioDecoder.Seconds(present / stride, format.SampleRate)}, though its header claims "
                + $"{AudioDecoder.Seconds(size / stride, format.SampleRate)}. All of it is used.");
        }

        return null;
    }

    private static bool MetadataFollows(Stream stream, long distance)
    {
        Span<byte> head = stackalloc byte[8];
        long start = stream.Position;
        stream.Position = start + distance;
        stream.TryFill(head);
        long left = stream.Length - stream.Position;
        stream.Position = start;
        bool isChunk = !head[..4].ContainsAnyExceptInRange((byte)' ', (byte)'z') && ReadUInt32LittleEndian(head[4..]) <= left;
        return isChunk || head.StartsWith("LIST"u8) || head.StartsWith("ID3"u8) || head.StartsWith("TAG"u8);
    }
}
