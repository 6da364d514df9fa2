using System.Runtime.ExceptionServices;

namespace Wav2Pos.Cli.Terminal;

/// <summary>Standard input that a token can end, even while its writer is stalled. A pool thread does the reading.</summary>
internal sealed class EndableInput(CancellationToken end) : Stream, IThreadPoolWorkItem
{
    private readonly Stream input = Console.OpenStandardInput();

    /// <summary>A read that is abandoned goes on, and must not write into the caller's memory.</summary>
    private readonly byte[] inbox = new byte[1 << 16];

    private readonly ManualResetEventSlim isRead = new();
    private int wanted, arrived;
    private ExceptionDispatchInfo? failure;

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
            end.ThrowIfCancellationRequested();
            wanted = Math.Min(inbox.Length, buffer.Length);
            isRead.Reset();
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
            isRead.Wait(end);
        }
        catch (OperationCanceledException)
        {
            return 0;
        }

        failure?.Throw();
        inbox.AsSpan(0, arrived).CopyTo(buffer);
        return arrived;
    }

    void IThreadPoolWorkItem.Execute()
    {
        try
        {
            arrived = input.Read(inbox, 0, wanted);
        }
        catch (Exception thrown)
        {
            failure = ExceptionDispatchInfo.Capture(thrown);
        }

        isRead.Set();
    }

    public override void Flush()
    {
    }

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();
}
