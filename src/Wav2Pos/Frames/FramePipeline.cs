using System.Collections.Concurrent;
using Wav2Pos.Geometry;

namespace Wav2Pos.Frames;

/// <summary>
/// Turns blocks of audio into estimated frames. Batches of frames are shared among threads, and handed to the consumer
/// in order, on the caller's thread. The consumer must not keep a frame, since it is reused.
/// </summary>
internal sealed class FramePipeline : IDisposable
{
    /// <summary>Enough frames to spread the fixed cost of calling a network.</summary>
    public const int BatchSize = 6;

    private readonly Action<Frame> consume;
    private readonly Func<Worker> newWorker;
    private readonly Func<Frame> newFrame;
    private readonly int batchSize;
    private readonly TaskFactory? pool;
    private readonly int mostRunning;
    private readonly Framer framer;
    private readonly SilenceRule silence;
    private readonly ConcurrentBag<Worker> idleWorkers = [];
    private readonly Stack<Frame> spareFrames = [];
    private readonly Queue<Task<List<Frame>>> running = [];
    private List<Frame> batch = [];

    /// <summary>For live audio each frame is done at once, on the caller's thread.</summary>
    public FramePipeline(Rig rig, LocationMethod method, LocatorOptions options, Action<Frame> consume, bool isLive = false)
    {
        this.consume = consume;
        newFrame = () => new Frame(rig)
        {
            InvertedScores = options.Mode == TrackingMode.Static ? new(rig.Layout) : null,
            MayShareWork = options.Mode == TrackingMode.Tracked,
        };
        newWorker = () => new Worker(rig, method.CreateEstimator(rig, options.Sources));
        batchSize = isLive ? 1 : BatchSize;
        pool = isLive || options.Threads == 1 ? null
            : new TaskFactory(new ConcurrentExclusiveSchedulerPair(TaskScheduler.Default, options.Threads).ConcurrentScheduler);
        mostRunning = pool is null ? 0 : options.Threads + 2;
        framer = new Framer(rig.Channels, rig.WindowLength);
        silence = new SilenceRule(rig.Positions.Length);
    }

    /// <summary>Does the slow first steps of loading and compiling now, so that live audio does not wait for them.</summary>
    public void WarmUp()
    {
        Frame frame = newFrame();
        Array.ForEach(frame.Samples, window => window[window.Length / 2] = 1);
        Estimate([frame]);
        spareFrames.Push(frame);
    }

    /// <param name="block">[the user's channel][sample].</param>
    /// <param name="count">Samples per channel.</param>
    /// <param name="cancellation">Looked at before each frame.</param>
    public void Write(float[][] block, int count, CancellationToken cancellation = default)
    {
        for (int offset = 0; offset < count;)
        {
            cancellation.ThrowIfCancellationRequested();
            offset += framer.Write(block, offset, count - offset);
            if (framer.IsFull)
            {
                TakeFrame();
            }
        }
    }

    public void Finish()
    {
        while (framer.TryPad())
        {
            TakeFrame();
        }

        StartBatch();
        Deliver(leaveRunning: 0);
    }

    /// <summary>Waits for work that nobody will collect, since native code must not be running when the process ends.</summary>
    public void Dispose()
    {
        while (running.TryDequeue(out Task<List<Frame>>? task))
        {
            ((Task)task).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing).GetAwaiter().GetResult();
        }
    }

    private void TakeFrame()
    {
        Frame frame = spareFrames.TryPop(out Frame? spare) ? spare : newFrame();
        framer.Take(frame);
        frame.IsSilent = silence.IsSilent(frame);
        batch.Add(frame);
        if (batch.Count == batchSize)
        {
            StartBatch();
            Deliver(mostRunning);
        }
    }

    private void StartBatch()
    {
        (List<Frame> frames, batch) = (batch, []);
        running.Enqueue(pool?.StartNew(() => Estimate(frames)) ?? Task.FromResult(Estimate(frames)));
    }

    private void Deliver(int leaveRunning)
    {
        while (running.Count > leaveRunning)
        {
            foreach (Frame frame in running.Dequeue().GetAwaiter().GetResult())
            {
                consume(frame);
                spareFrames.Push(frame);
            }
        }
    }

    private List<Frame> Estimate(List<Frame> frames)
    {
        if (frames.FindAll(frame => !frame.IsSilent) is [_, ..] audible)
        {
            Worker worker = idleWorkers.TryTake(out Worker? idle) ? idle : newWorker();
            worker.Estimate(audible);
            idleWorkers.Add(worker);
        }

        return frames;
    }

    private sealed class Worker(Rig rig, IFrameEstimator estimator)
    {
        private readonly FrameAnalyser analyser = new(rig.Positions.Length, rig.WindowLength);
        private readonly SharedSoundTest sharedSound = new(rig.Positions.Length, rig.WindowLength);
        private readonly ToneGuard toneGuard = new(rig.Positions.Length, rig.WindowLength);

        public void Estimate(List<Frame> frames)
        {
            foreach (Frame frame in frames)
            {
                analyser.Analyse(frame);
                frame.HasSharedSound = sharedSound.Passes(frame);
            }

            estimator.Estimate(frames);
            frames.ForEach(toneGuard.Apply);
        }
    }
}
