using System.Text;
using Wav2Pos.Files;
using static System.Buffers.Binary.BinaryPrimitives;

namespace Wav2Pos.Audio.Decoding;

/// <summary>Tells what follows the length that a header claims: metadata, or more audio.</summary>
internal static class Trailer
{
    /// <summary>The bytes to look at: padding of up to 7, then a chunk's name and size.</summary>
    public const int Reach = 15;

    // A chunk of unknown name must be small or end near the file's end, or loud audio would now and then pass for one.
    private const int MaxUnknownChunkBytes = 1 << 22;

    /// <summary>Where metadata starts after so many bytes of a file's audio, or null. The stream is not moved.</summary>
    public static long? Find(Stream file, long audioBytes)
    {
        long start = file.Position, left = file.Length - start - audioBytes;
        if (left <= 0)
        {
            return null;
        }

        Span<byte> following = stackalloc byte[(int)Math.Min(Reach, left)];
        file.Position = start + audioBytes;
        file.TryFill(following);
        file.Position = start;
        return start + audioBytes + Find(following, audioBytes, left);
    }

    /// <summary>The padding before the metadata that these bytes start with, or null if they are audio.</summary>
    /// <param name="following">What follows the claimed audio.</param>
    /// <param name="audioBytes">The claimed length.</param>
    /// <param name="left">How many bytes follow in all.</param>
    public static int? Find(ReadOnlySpan<byte> following, long audioBytes, long left = long.MaxValue)
    {
        // WAV and AIFF pad to two bytes, which some writers forget, and Wave64 to eight.
        foreach (int padding in (ReadOnlySpan<int>)[0, (int)(audioBytes & 1), (int)(-audioBytes & 7)])
        {
            if (following.Length >= padding + 8 && StartsMetadata(following[padding..], left - padding - 8))
            {
                return padding;
            }
        }

        return null;
    }

    private static bool StartsMetadata(ReadOnlySpan<byte> head, long room)
    {
        uint size = Math.Min(ReadUInt32LittleEndian(head[4..]), ReadUInt32BigEndian(head[4..]));
        long after = room - ReadUInt32LittleEndian(head[4..]);
        bool fits = size <= Math.Min(room, MaxUnknownChunkBytes) || after is >= 0 and <= MaxUnknownChunkBytes;
        return (fits && !head[..4].ContainsAnyExceptInRange((byte)' ', (byte)'z'))
            || Encoding.Latin1.GetString(head[..4]) is ['I', 'D', '3', _] or ['T', 'A', 'G', _]
                or "RIFF" or "RF64" or "LIST" or "JUNK" or "id3 " or "iXML" or "axml" or "bext" or "levl" or "list" or "junk";
    }
}
