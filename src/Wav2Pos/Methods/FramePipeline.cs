using Wav2Pos.Conditioning;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Methods;

/// <summary>
/// Turns blocks of audio into observations. Batches of frames are shared among threads, and their observations are handed to
/// the consumer in order, on the caller's thread.
/// </summary>
internal sealed class FramePipeline : IDisposable
{
    /// <summary>
    /// Neighbours in a batch share work. The count is odd, since every second frame may lean on both of its own.
    /// </summary>
    public const int BatchSize = 9;

    private readonly Rig rig;
    private readonly Action<Observation> consume;
    private readonly int batchSize, mostRunning;
    private readonly Conditioner conditioner;
    private readonly Framer framer;
    private readonly SilenceRule silence;
    private readonly WorkerPool pool;
    private readonly Stack<FrameBatch> spares = [];
    private FrameBatch batch;

    /// <summary>For live audio each frame is done at once, on the caller's thread.</summary>
    public FramePipeline(Rig rig, LocationMethod method, LocatorOptions options, Action<Observation> consume, bool isLive = false)
    {
        (this.rig, this.consume) = (rig, consume);
        int threads = isLive ? 1 : options.Threads;
        batchSize = isLive ? 1 : BatchSize;
        mostRunning = threads == 1 ? 0 : threads + 2;
        framer = new Framer(rig.ChannelCount, rig.WindowLength);
        IsPrompt = options.Mode == TrackingMode.Live || (isLive && options.Mode != TrackingMode.Static);
        conditioner =
            new Conditioner(rig, method.Delays ?? DelayModel.GccPhat, options.SteadySources, looksAhead: !IsPrompt, Cut);
        silence = new SilenceRule(rig.Positions.Length);
        pool = new WorkerPool(() => new FrameWorker(rig, method.CreateEstimator(rig, options), batchSize), threads);
        batch = new FrameBatch(rig, batchSize);
        if (isLive)
        {
            WarmUp();
        }
    }

    /// <summary>Whether somebody is waiting for each row, so that no stage may look far ahead.</summary>
    public bool IsPrompt { get; }

    public Interference Interference => conditioner.Found;

    /// <param name="block">[the user's channel][sample].</param>
    /// <param name="count">Samples per channel.</param>
    public void Write(float[][] block, int count) => conditioner.Write(block, count);

    public void Finish()
    {
        conditioner.Finish();
        while (framer.TryPad())
        {
            TakeFrame();
        }

        pool.Start(batch);
        Deliver(leaveRunning: 0);
    }

    public void Dispose() => pool.Dispose();

    /// <summary>Does the slow first steps of loading and compiling now, so that live audio does not wait for them.</summary>
    private void WarmUp()
    {
        foreach ((int channel, float[] window) in batch.Frames[0].Samples.Index())
        {
            window[(window.Length / 2) + channel] = 1;
        }

        batch.Count = 1;
        pool.Start(batch);
        pool.Take().Count = 0;
    }

    private void Cut(float[][] block, int count)
    {
        for (int offset = 0; offset < count;)
        {
            offset += framer.Write(block, offset, count - offset);
            if (framer.IsFull)
            {
                TakeFrame();
            }
        }
    }

    private void TakeFrame()
    {
        Frame frame = batch.Frames[batch.Count];
        framer.Take(frame);
        bool isBackground = conditioner.SamplesSinceForeground >= (rig.WindowLength + Frame.Length) / 2;
        batch.IsSilent[batch.Count] = silence.IsSilent(frame) || isBackground;
        batch.HadCommonSignal[batch.Count] = Interference.HasCommonNoise || Interference.Crosstalk > 0;
        batch.Handling[batch.Count++] = conditioner.Handling;
        if (batch.Count == batchSize)
        {
            pool.Start(batch);
            Deliver(mostRunning);
            batch = spares.TryPop(out FrameBatch? spare) ? spare : new FrameBatch(rig, batchSize);
        }
    }

    private void Deliver(int leaveRunning)
    {
        while (pool.Count > leaveRunning)
        {
            FrameBatch done = pool.Take();
            foreach (Observation observation in done.Observations.AsSpan(0, done.Count))
            {
                consume(observation);
            }

            done.Count = 0;
            spares.Push(done);
        }
    }
}
