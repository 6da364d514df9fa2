namespace Wav2Pos.Audio.Decoding;

/// <summary>A stream whose next bytes can be looked at before they are read. It waits for no more than it is asked for.</summary>
internal sealed class Lookahead(Stream source, int capacity) : Stream
{
    private readonly byte[] bytes = new byte[capacity];
    private int start;
    private int end;
    private bool ended;

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>All that has arrived, which is at least so many bytes unless the stream has ended.</summary>
    public ReadOnlySpan<byte> Peek(int atLeast)
    {
        if (end - start < atLeast && !ended)
        {
            bytes.AsSpan(start..end).CopyTo(bytes);
            (start, end) = (0, end - start);
            end += source.ReadAtLeast(bytes.AsSpan(end), atLeast - end, throwOnEndOfStream: false);
            ended = end < atLeast;
        }

        return bytes.AsSpan(start..end);
    }

    /// <summary>Passes over bytes that <see cref="Peek"/> has shown.</summary>
    public void Advance(int count) => start += count;

    public override int Read(Span<byte> buffer)
    {
        ReadOnlySpan<byte> ahead = Peek(Math.Min(1, buffer.Length));
        int count = Math.Min(ahead.Length, buffer.Length);
        ahead[..count].CopyTo(buffer);
        Advance(count);
        return count;
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Flush()
    {
    }
}
