namespace Wav2Pos.Cli.Terminal;

/// <summary>Standard input that a token can end, even while its writer is stalled.</summary>
internal sealed class EndableInput(CancellationToken end) : Stream
{
    private readonly Stream input = Console.OpenStandardInput();

    /// <summary>A read that is abandoned goes on, and must not write into the caller's memory.</summary>
    private readonly byte[] inbox = new byte[1 << 16];

    public override bool CanRead => true;

    public override bool CanSeek => false;

    public override bool CanWrite => false;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override int Read(Span<byte> buffer)
    {
        try
        {
            Task<int> reading = input.ReadAsync(inbox, 0, Math.Min(inbox.Length, buffer.Length), end);
            int count = reading.WaitAsync(end).GetAwaiter().GetResult();
            inbox.AsSpan(0, count).CopyTo(buffer);
            return count;
        }
        catch (OperationCanceledException)
        {
            return 0;
        }
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
