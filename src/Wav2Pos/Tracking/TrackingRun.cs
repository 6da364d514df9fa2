using Wav2Pos.Geometry;
using Wav2Pos.Methods;

namespace Wav2Pos.Tracking;

/// <summary>One pass from blocks of audio to rows in the user's coordinates: the path that files and live input share.</summary>
internal sealed class TrackingRun : IDisposable
{
    private readonly Rig rig;
    private readonly ITrackBuilder builder;
    private readonly TrackReview review;
    private readonly FramePipeline pipeline;
    private readonly List<TrackPoint> rows = [];

    public TrackingRun(Rig rig, LocationMethod method, LocatorOptions options, bool isLive)
    {
        this.rig = rig;
        builder = options.Mode switch
        {
            TrackingMode.Untracked => new FrameByFrame(options.Sources),
            TrackingMode.Static => new StaticSources(rig, options.Sources, hasScores: method.Delays is not null),
            TrackingMode.Live => new Tracker(rig, options.Sources, Tracker.LiveLag),
            _ => new Tracker(rig, options.Sources, Tracker.OfflineLag),
        };
        review = new TrackReview(rig, options.Warn);
        review.Start();
        pipeline = new FramePipeline(rig, method, options, Consume, isLive);
    }

    /// <summary>Takes [channel][sample] at 16 kHz, and returns the rows that it settles.</summary>
    public TrackPoint[] Write(float[][] block, int count, CancellationToken cancellation)
    {
        cancellation.ThrowIfCancellationRequested();
        pipeline.Write(block, count);
        return TakeRows();
    }

    public TrackPoint[] Finish()
    {
        pipeline.Finish();
        builder.Finish(rows);
        TrackPoint[] last = TakeRows();
        review.Finish();
        return last;
    }

    public void Dispose() => pipeline.Dispose();

    private void Consume(Observation frame)
    {
        review.See(frame);
        builder.Add(frame, rows);
    }

    private TrackPoint[] TakeRows()
    {
        rows.ForEach(review.See);
        TrackPoint[] taken = [.. rows.Select(row => row with { Position = row.Position + rig.Origin })];
        rows.Clear();
        return taken;
    }
}
