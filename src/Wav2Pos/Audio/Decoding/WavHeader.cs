using Wav2Pos.Files;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Wav2Pos.Audio.Decoding;

/// <summary>The header of WAV, of RF64 and of Wave64, which frame the same chunks in different ways.</summary>
internal sealed class WavHeader
{
    public const int IntegerTag = 1;
    private const int FloatTag = 3;
    private const int ExtensibleTag = 0xFFFE;

    // In the bext chunk of Broadcast WAV (EBU Tech 3285): the first sample's number, counted from midnight.
    private const int TimeReferenceOffset = 338;

    private static readonly ChunkLayout Riff = new(IdBytes: 4, SizeBytes: 4, Alignment: 2, IsBigEndian: false);

    // Its chunks are named by GUIDs, which start with the letters that RIFF uses.
    private static readonly ChunkLayout Wave64 =
        new(IdBytes: 16, SizeBytes: 8, Alignment: 8, IsBigEndian: false, SizeCountsHead: true);

    private byte[]? formatChunk;
    private byte[]? ixml;
    private (DateTime? Date, TimeSpan? UtcOffset) guano;
    private ulong? timeReference;
    private long? wideSize;

    /// <summary>Continues after the first four bytes. Null for compressed audio, and for RIFF's other uses such as AVI.</summary>
    public static PcmHeader? Read(Stream stream, string name, Action<string>? warn)
    {
        Span<byte> rest = stackalloc byte[8];
        return !stream.TryFill(rest) ? throw AudioFormats.Damaged(name, "WAV")
            : rest.EndsWith("WAVE"u8) ? new WavHeader().Walk(stream, name, Riff, warn)
            : null;
    }

    /// <summary>Continues after the first four bytes. Null for compressed audio.</summary>
    public static PcmHeader? ReadWave64(Stream stream, string name, Action<string>? warn)
    {
        // The rest of the first GUID, the file's size, and the GUID of "wave".
        stream.Skip(12 + 8 + 16);
        return new WavHeader().Walk(stream, name, Wave64, warn);
    }

    private static PcmFormat? ParseFormat(ReadOnlySpan<byte> chunk, string name)
    {
        int tag = ReadUInt16LittleEndian(chunk), channels = ReadUInt16LittleEndian(chunk[2..]);
        int rate = ReadInt32LittleEndian(chunk[4..]);
        int stride = ReadUInt16LittleEndian(chunk[12..]), bits = ReadUInt16LittleEndian(chunk[14..]);
        if (tag == ExtensibleTag && chunk.Length >= 26)
        {
            tag = ReadUInt16LittleEndian(chunk[24..]);
        }

        return tag is IntegerTag or FloatTag ? PcmHeader.ToFormat(name, tag == FloatTag, bits, stride, channels, rate) : null;
    }

    // Writers that cannot seek put about 2 GiB (arecord, sox) or 4 GiB (ffmpeg), some rounded down to whole instants.
    private static bool IsPlaceholder(long size, PcmFormat format) =>
        (-size & int.MaxValue) <= 0x1000 + format.BytesPerInstant && size > 0;

    private PcmHeader? Walk(Stream stream, string name, ChunkLayout layout, Action<string>? warn)
    {
        var chunks = new ChunkReader(stream, layout);
        while (chunks.Next())
        {
            if (chunks.Id != "data" || formatChunk is null)
            {
                Keep(chunks);
                continue;
            }

            if (ParseFormat(formatChunk, name) is not { } format)
            {
                return null;
            }

            long? claimed = chunks.Size switch
            {
                uint.MaxValue when layout == Riff => wideSize,
                long size when layout == Riff && IsPlaceholder(size, format) => null,
                var size => size,
            };
            bool hasSequel = stream.CanSeek && claimed is long bytes && WalkPastAudio(stream, layout, bytes);
            var tags = new AudioTags
            {
                TrackNames = ixml is null ? [] : Ixml.TrackNames(ixml, format.ChannelCount, name, warn),
                StartSeconds = timeReference / (double)format.SampleRate,
                Date = guano.Date,
                UtcOffset = guano.UtcOffset,
            };
            return new PcmHeader(format, claimed) { Tags = tags, HasSequel = hasSequel };
        }

        throw AudioFormats.Damaged(name, "WAV");
    }

    /// <summary>Keeps the chunks that editors and some recorders put after the audio. True if another header is there.</summary>
    private bool WalkPastAudio(Stream stream, ChunkLayout layout, long audioBytes)
    {
        long start = stream.Position;
        bool hasSequel = false;
        if (Trailer.Find(stream, audioBytes) is long position)
        {
            stream.Position = position;
            for (var chunks = new ChunkReader(stream, layout); !hasSequel && chunks.Next();)
            {
                hasSequel = chunks.Id is "RIFF" or "RF64";
                Keep(chunks);
            }
        }

        stream.Position = start;
        return hasSequel;
    }

    private void Keep(ChunkReader chunk)
    {
        switch (chunk.Id)
        {
            case "fmt " when chunk.Read(40) is { Length: >= 16 } content:
                formatChunk = content.ToArray();
                break;
            case "ds64" when chunk.Read(16) is { Length: 16 } sizes && ReadInt64LittleEndian(sizes[8..]) is > 0 and long size:
                wideSize = size;
                break;
            case "bext" when chunk.Read(TimeReferenceOffset + 8) is { Length: TimeReferenceOffset + 8 } content:
                timeReference = ReadUInt64LittleEndian(content[TimeReferenceOffset..]);
                break;
            case "guan":
                guano = Guano.Timestamp(chunk.Read(Guano.MaxBytes));
                break;
            case "iXML":
                ixml ??= chunk.Read(Ixml.MaxBytes).ToArray();
                break;
        }
    }
}
