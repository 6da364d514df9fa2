using System.Text;
using Wav2Pos.Files;

namespace Wav2Pos.Audio.Decoding;

/// <summary>Walks the chunks that WAV, Wave64, AIFF and CAF are made of, without seeking back, so that pipes work too.</summary>
internal sealed class ChunkReader(Stream stream, ChunkLayout layout)
{
    private const int MaxChunks = 1000;

    // More than any disk holds, and safe to add to a position.
    private const ulong MaxSize = 1UL << 60;

    private int count;
    private long unread;

    /// <summary>The four letters that name the chunk.</summary>
    public string Id { get; private set; } = "";

    /// <summary>The bytes of its content. Null where the writer did not know them.</summary>
    public long? Size { get; private set; } = 0;

    /// <summary>Moves to the content of the next chunk. False if there is none.</summary>
    public bool Next()
    {
        if (Size is not long previous || ++count > MaxChunks)
        {
            return false;
        }

        stream.Skip(unread + (-previous & (layout.Alignment - 1)));
        Span<byte> head = stackalloc byte[layout.IdBytes + layout.SizeBytes];
        if (!stream.TryFill(head))
        {
            return false;
        }

        ulong size = 0;
        for (int i = 0; i < layout.SizeBytes; i++)
        {
            size = (size << 8) | (layout.IsBigEndian ? head[layout.IdBytes + i] : head[^(i + 1)]);
        }

        size -= layout.SizeCountsHead ? (ulong)head.Length : 0;
        (Id, Size) = (Encoding.Latin1.GetString(head[..4]), size <= MaxSize ? (long)size : null);
        unread = Size ?? 0;
        return true;
    }

    /// <summary>The start of the content: fewer bytes if the chunk or the stream ends first.</summary>
    public ReadOnlySpan<byte> Read(int maxBytes)
    {
        byte[] content = new byte[Math.Min(unread, maxBytes)];
        int read = stream.ReadAtLeast(content, content.Length, throwOnEndOfStream: false);
        unread -= read;
        return content.AsSpan(0, read);
    }
}

/// <summary>How a format frames its chunks. Each starts at a multiple of <paramref name="Alignment"/> bytes.</summary>
internal sealed record ChunkLayout(int IdBytes, int SizeBytes, int Alignment, bool IsBigEndian, bool SizeCountsHead = false);
