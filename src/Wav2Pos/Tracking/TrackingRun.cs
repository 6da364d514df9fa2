using Wav2Pos.Conditioning;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;

namespace Wav2Pos.Tracking;

/// <summary>One pass from blocks of audio to rows in the user's coordinates: the path that files and live input share.</summary>
internal sealed class TrackingRun : IDisposable
{
    /// <summary>An hour's rows. A steady source that has been alone for so long is what the user came for.</summary>
    private const int MostHeldRows = 56_250;

    private readonly Rig rig;
    private readonly Func<ITrackBuilder> newBuilder;
    private readonly bool mayHoldRows;
    private readonly double mostConfidence;
    private readonly FramePipeline pipeline;
    private readonly RigWarnings rigWarnings;
    private readonly TrackWarnings trackWarnings;
    private readonly List<TrackPoint> pending = [], settled = [];
    private ITrackBuilder builder;

    /// <summary>Where in <see cref="pending"/> the rows of a steady source start, which any other sound would cancel.</summary>
    private int? heldFrom;

    private bool hasGivenUpHolding;

    /// <param name="rig">The question.</param>
    /// <param name="method">How to answer it in each frame.</param>
    /// <param name="options">What kind of answer is wanted.</param>
    /// <param name="isLive">Whether the audio is still being recorded.</param>
    /// <param name="lostShare">Tells how much of the audio's power so far lay above 8 kHz.</param>
    public TrackingRun(Rig rig, LocationMethod method, LocatorOptions options, bool isLive, Func<double> lostShare)
    {
        this.rig = rig;
        newBuilder = options.Mode switch
        {
            TrackingMode.Untracked => () => new FrameByFrame(options.Sources),
            TrackingMode.Static => () => new StaticSources(rig, options.Sources, hasScores: method.Delays is not null),
            TrackingMode.Live => () => new Tracker(rig, options.Sources, Tracker.LiveLag),
            _ => () => new Tracker(rig, options.Sources, Tracker.OfflineLag),
        };
        builder = newBuilder();
        rigWarnings = new RigWarnings(rig, options, lostShare, isLive);
        trackWarnings = new TrackWarnings(rig, options.Warn);
        pipeline = new FramePipeline(rig, method, options, Consume, isLive);
        mayHoldRows = !pipeline.IsPrompt;
        mostConfidence = Confidence.MostFor(rig.Microphones);
    }

    /// <summary>Takes [channel][sample] at 16 kHz, and returns the rows that it settles, valid until the next call.</summary>
    public List<TrackPoint> Write(float[][] block, int count)
    {
        pipeline.Write(block, count);
        rigWarnings.See(pipeline.Interference);
        hasGivenUpHolding |= pending.Count > MostHeldRows;
        return Settle(hasGivenUpHolding ? pending.Count : heldFrom ?? pending.Count);
    }

    public List<TrackPoint> Finish()
    {
        pipeline.Finish();
        builder.Finish(pending);
        Settle(pending.Count);
        rigWarnings.See(pipeline.Interference);
        rigWarnings.Finish();
        trackWarnings.Finish(rigWarnings.ExplainsFailure, (builder as StaticSources)?.Fit ?? 1);
        return settled;
    }

    public void Dispose() => pipeline.Dispose();

    private void Consume(Observation frame)
    {
        if (frame.Handling == SteadyHandling.Provisional && mayHoldRows)
        {
            heldFrom ??= pending.Count;
        }
        else if (frame.Handling == SteadyHandling.PassedOver && heldFrom is { } first)
        {
            // It was not all there is after all, so the track starts afresh.
            pending.RemoveRange(first, pending.Count - first);
            (builder, heldFrom) = (newBuilder(), null);
            trackWarnings.ForgetFrames();
        }

        rigWarnings.See(frame);
        trackWarnings.See(frame);
        builder.Add(frame, pending);
    }

    private List<TrackPoint> Settle(int count)
    {
        settled.Clear();
        for (int index = 0; index < count; index++)
        {
            TrackPoint row = pending[index];
            bool isAtEdge = rig.IsAtEdge(row.Position);
            trackWarnings.See(row, isAtEdge);
            double confidence = Math.Min(Math.Min(row.Confidence, mostConfidence), isAtEdge ? Confidence.MostAtEdge : 1);
            settled.Add(row with { Position = row.Position + rig.Origin, Confidence = confidence });
        }

        pending.RemoveRange(0, count);
        heldFrom = heldFrom is null ? null : 0;
        return settled;
    }
}
