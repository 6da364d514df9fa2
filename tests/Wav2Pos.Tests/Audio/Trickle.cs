namespace Wav2Pos.Tests.Audio;

/// <summary>A pipe: it cannot seek, and gives a few bytes at a time.</summary>
internal sealed class Trickle(byte[] bytes, int bytesPerRead) : Stream
{
    public int BytesRead { get; private set; }

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count)
    {
        count = Math.Min(Math.Min(count, bytesPerRead), bytes.Length - BytesRead);
        Array.Copy(bytes, BytesRead, buffer, offset, count);
        BytesRead += count;
        return count;
    }

    public override void Flush() => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
