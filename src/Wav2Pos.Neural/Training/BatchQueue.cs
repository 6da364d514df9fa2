using System.Collections.Concurrent;
using System.Runtime.ExceptionServices;
using TorchSharp;

namespace Wav2Pos.Neural.Training;

/// <summary>Makes the batches of a range of steps, in order, on a thread that stays a little ahead of the network.</summary>
internal sealed class BatchQueue<TBatch> : IDisposable
{
    private const int BatchesAhead = 2;

    private readonly BlockingCollection<(TBatch Batch, IReadOnlyList<IDisposable> Tensors)> ready = new(BatchesAhead);
    private readonly Thread worker;
    private volatile bool stopping;
    private ExceptionDispatchInfo? failure;

    public BatchQueue(Func<int, TBatch> makeBatch, int firstStep, int endStep)
    {
        worker = new Thread(() => Fill(makeBatch, firstStep, endStep)) { IsBackground = true, Name = "Training data" };
        worker.Start();
    }

    /// <summary>Waits for the next batch, and hands the tensors that were made for it to <paramref name="scope"/>.</summary>
    public TBatch Take(DisposeScope scope, CancellationToken cancellation)
    {
        if (!ready.TryTake(out var next, Timeout.Infinite, cancellation))
        {
            failure?.Throw();
            throw new InvalidOperationException("Every batch has been taken.");
        }

        scope.Attach(next.Tensors);
        return next.Batch;
    }

    public void Dispose()
    {
        stopping = true;
        foreach (IDisposable tensor in ready.GetConsumingEnumerable().SelectMany(unused => unused.Tensors))
        {
            tensor.Dispose();
        }

        worker.Join();
        ready.Dispose();
    }

    private void Fill(Func<int, TBatch> makeBatch, int firstStep, int endStep)
    {
        try
        {
            for (int step = firstStep; step < endStep && !stopping; step++)
            {
                // A dispose scope belongs to one thread, so the tensors leave this one and join the step's.
                using DisposeScope scope = torch.NewDisposeScope();
                TBatch batch = makeBatch(step);
                IReadOnlyList<IDisposable> tensors = scope.DisposablesView;
                scope.Detach(tensors);
                ready.Add((batch, tensors));
            }
        }
        catch (Exception cause)
        {
            failure = ExceptionDispatchInfo.Capture(cause);
        }
        finally
        {
            ready.CompleteAdding();
        }
    }
}
