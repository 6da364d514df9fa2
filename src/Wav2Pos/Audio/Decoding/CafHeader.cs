using Wav2Pos.Files;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Wav2Pos.Audio.Decoding;

/// <summary>The header of Apple's Core Audio Format.</summary>
internal static class CafHeader
{
    private const int DescriptionBytes = 32;
    private const int EditCountBytes = 4;
    private const int FloatFlag = 1;
    private const int LittleEndianFlag = 2;

    private static readonly ChunkLayout Layout = new(IdBytes: 4, SizeBytes: 8, Alignment: 1, IsBigEndian: true);

    /// <summary>Continues after the first four bytes. Null for compressed audio.</summary>
    public static PcmHeader? Read(Stream stream, string name)
    {
        // The version and flags. The description always comes first.
        stream.Skip(4);
        var chunks = new ChunkReader(stream, Layout);
        ReadOnlySpan<byte> description = chunks.Next() && chunks.Id == "desc" ? chunks.Read(DescriptionBytes) : [];
        if (description.Length < DescriptionBytes)
        {
            throw AudioFormats.Damaged(name, "CAF");
        }

        if (!description[8..].StartsWith("lpcm"u8))
        {
            return null;
        }

        PcmFormat format = ParseFormat(description, name);
        while (chunks.Next())
        {
            if (chunks.Id == "data")
            {
                stream.Skip(EditCountBytes);
                return new PcmHeader(format, chunks.Size >= EditCountBytes ? chunks.Size - EditCountBytes : null);
            }
        }

        throw AudioFormats.Damaged(name, "CAF");
    }

    private static PcmFormat ParseFormat(ReadOnlySpan<byte> description, string name)
    {
        double rate = ReadDoubleBigEndian(description);
        int flags = ReadInt32BigEndian(description[12..]), stride = ReadInt32BigEndian(description[16..]);
        int channels = ReadInt32BigEndian(description[24..]), bits = ReadInt32BigEndian(description[28..]);
        return PcmHeader.ToFormat(name, (flags & FloatFlag) != 0, bits, stride, channels, rate) with
        {
            IsBigEndian = (flags & LittleEndianFlag) == 0,
            HasSignedBytes = bits <= 8,
        };
    }
}
