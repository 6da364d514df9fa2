using System.Text;
using Wav2Pos.Files;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Wav2Pos.Audio.Decoding;

/// <summary>The header of AIFF, and of AIFF-C where that is not compressed.</summary>
internal static class AiffHeader
{
    private const int CommonBytes = 18;
    private static readonly ChunkLayout Layout = new(IdBytes: 4, SizeBytes: 4, Alignment: 2, IsBigEndian: true);

    /// <summary>Continues after the first four bytes. Null for compressed audio.</summary>
    public static PcmHeader? Read(Stream stream, string name)
    {
        Span<byte> rest = stackalloc byte[8];
        if (!stream.TryFill(rest) || !rest[4..].StartsWith("AIF"u8))
        {
            throw AudioFormats.Damaged(name, "AIFF");
        }

        // The two chunks may come in either order, but a pipe cannot go back to the sound.
        ReadOnlySpan<byte> common = [];
        (long Position, long Size)? sound = null;
        var chunks = new ChunkReader(stream, Layout);
        while ((sound is null || (common.IsEmpty && stream.CanSeek)) && chunks.Next())
        {
            if (chunks.Id == "COMM")
            {
                common = chunks.Read(rest.EndsWith("AIFC"u8) ? CommonBytes + 4 : CommonBytes);
            }
            else if (chunks.Id == "SSND")
            {
                sound = (stream.CanSeek ? stream.Position : 0, chunks.Size!.Value);
            }
        }

        if (common.Length < CommonBytes || sound is not var (start, size))
        {
            throw AudioFormats.Damaged(name, "AIFF");
        }

        if (stream.CanSeek)
        {
            stream.Position = start;
        }

        // The sound starts with the distance to its first sample, and a block size that nobody uses.
        long offset = stream.TryFill(rest) ? ReadUInt32BigEndian(rest) : throw AudioFormats.Damaged(name, "AIFF");
        stream.Skip(offset);
        long bytes = size - rest.Length - offset;
        return ParseFormat(common, name) is { } format ? new PcmHeader(format, bytes >= 0 ? bytes : null) : null;
    }

    private static PcmFormat? ParseFormat(ReadOnlySpan<byte> common, string name)
    {
        int channels = ReadUInt16BigEndian(common), statedBits = ReadUInt16BigEndian(common[6..]);

        // An 80-bit float: a biased exponent, then a mantissa with its point after the first bit.
        double rate = Math.ScaleB(ReadUInt64BigEndian(common[10..]), ReadUInt16BigEndian(common[8..]) - 16383 - 63);
        string coding = Encoding.Latin1.GetString(common[CommonBytes..]).ToLowerInvariant();
        int? codedBits = coding switch
        {
            "" or "none" or "twos" or "sowt" or "raw " => statedBits,
            "in24" or "42ni" => 24,
            "in32" or "23ni" or "fl32" => 32,
            "fl64" => 64,
            _ => null,
        };
        return codedBits is not int bits ? null
            : PcmHeader.ToFormat(name, coding is "fl32" or "fl64", bits, channels * ((bits + 7) / 8), channels, rate) with
            {
                IsBigEndian = coding is not ("sowt" or "42ni" or "23ni"),
                HasSignedBytes = bits <= 8 && coding != "raw ",
            };
    }
}
