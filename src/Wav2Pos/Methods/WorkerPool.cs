using System.Runtime.ExceptionServices;

namespace Wav2Pos.Methods;

/// <summary>
/// Runs batches on up to so many of the runtime's threads, and gives them back in order. Unlike tasks it allocates nothing
/// for a batch. With one thread the caller does the work itself.
/// </summary>
internal sealed class WorkerPool(Func<FrameWorker> newWorker, int threads) : IThreadPoolWorkItem, IDisposable
{
    private readonly object gate = new();
    private readonly Queue<FrameBatch> inOrder = [], unstarted = [];
    private readonly HashSet<FrameBatch> finished = [];
    private readonly Stack<FrameWorker> idle = [];
    private int busyThreads;
    private ExceptionDispatchInfo? failure;

    /// <summary>The batches that were started and not yet taken.</summary>
    public int Count => inOrder.Count;

    public void Start(FrameBatch batch)
    {
        lock (gate)
        {
            inOrder.Enqueue(batch);
            unstarted.Enqueue(batch);
            if (busyThreads == threads)
            {
                return;
            }

            busyThreads++;
        }

        if (threads == 1)
        {
            Execute();
        }
        else
        {
            ThreadPool.UnsafeQueueUserWorkItem(this, preferLocal: false);
        }
    }

    /// <summary>Waits for the oldest batch. What a worker threw is thrown here.</summary>
    public FrameBatch Take()
    {
        lock (gate)
        {
            while (failure is null && !finished.Remove(inOrder.Peek()))
            {
                Monitor.Wait(gate);
            }

            failure?.Throw();
            return inOrder.Dequeue();
        }
    }

    /// <summary>One thread's share: batches, for as long as any are waiting.</summary>
    public void Execute()
    {
        FrameWorker? worker = null;
        for (FrameBatch? batch = Exchange(null, ref worker); batch is not null; batch = Exchange(batch, ref worker))
        {
            try
            {
                (worker ??= newWorker()).Run(batch);
            }
            catch (Exception thrown)
            {
                failure = ExceptionDispatchInfo.Capture(thrown);
            }
        }
    }

    /// <summary>Waits for work that nobody will collect, since native code must not be running when the process ends.</summary>
    public void Dispose()
    {
        lock (gate)
        {
            unstarted.Clear();
            while (busyThreads > 0)
            {
                Monitor.Wait(gate);
            }
        }
    }

    /// <summary>Hands in a batch for the next. Without a next one the thread leaves, and its worker waits for another.</summary>
    private FrameBatch? Exchange(FrameBatch? done, ref FrameWorker? worker)
    {
        lock (gate)
        {
            Monitor.PulseAll(gate);
            if (done is null)
            {
                idle.TryPop(out worker);
            }
            else
            {
                finished.Add(done);
            }

            if (unstarted.TryDequeue(out FrameBatch? next))
            {
                return next;
            }

            if (worker is not null)
            {
                idle.Push(worker);
            }

            busyThreads--;
            return null;
        }
    }
}
