using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>Reports the best path a fixed number of frames late, smoothed by the frames since. Files and live input differ only in that lag.</summary>
internal sealed class Tracker(Box bounds, int sources, int lagFrames) : ITrackBuilder
{
    /// <summary>4 s, by which time rival paths have met.</summary>
    public const int OfflineLag = 64;

    public const int LiveLag = 2;

    /// <summary>The longest pause that gets rows: about a second.</summary>
    private const int BridgeFrames = 16;

    /// <summary>Live, it is not yet known whether a pause will end, so rows go on for half a second.</summary>
    private readonly int holdFrames = lagFrames < BridgeFrames ? 8 : 1;

    private readonly PathBeam beam = new(sources);
    private readonly Smoother smoother = new();

    /// <summary>The frames not yet reported, each with its own estimate if it has sound.</summary>
    private readonly Queue<(long Frame, TrackPoint? Alone)> waiting = [];

    private long lastSounding = int.MinValue;

    public static Action<Smoothed>? Spy;

    public void Add(Frame frame, List<TrackPoint> rows) => Add(frame.Index, frame.IsSounding ? frame.Proposals : [], rows);

    /// <summary>The same from a frame's proposals, of which there are none if it has no sound.</summary>
    public void Add(long frame, List<Proposal> proposals, List<TrackPoint> rows)
    {
        if (proposals.Count > 0)
        {
            beam.Advance(frame, proposals);
        }

        waiting.Enqueue((frame, proposals.Count > 0 ? FrameByFrame.Estimate(frame, proposals) : null));
        if (waiting.Count > lagFrames)
        {
            ReportOldest(rows);
        }
    }

    public void Finish(List<TrackPoint> rows)
    {
        while (waiting.Count > 0)
        {
            ReportOldest(rows);
        }
    }

    private static double Confidence(in Smoothed smoothed) =>
        Odds.OfHit(smoothed.Covariance * Tune.V[19]) * (1 - Math.Exp(-Tune.V[18] * smoothed.Support));

    private void ReportOldest(List<TrackPoint> rows)
    {
        (long frame, TrackPoint? alone) = waiting.Dequeue();
        lastSounding = alone is null ? lastSounding : frame;
        long nextSounding = waiting.FirstOrDefault(entry => entry.Alone is not null, (Frame: frame + int.MaxValue, null)).Frame;
        for (int source = 0; source < sources; source++)
        {
            if (beam.Best[source] is not { } latest)
            {
                rows.AddRange(sources == 1 && alone is { } row ? [row] : []);
                continue;
            }

            // Any sound counts as a lone source's. Of several, only a sighting tells which one is sounding.
            Smoothed smoothed = smoother.At(frame, latest);
            (long since, long until) = sources == 1 ? (frame - lastSounding, nextSounding - frame) : (smoothed.FramesSince, smoothed.FramesUntil);
            if (since <= (sources == 1 ? holdFrames : Math.Max(holdFrames, 4)) || until <= (sources == 1 ? 1 : 4) || since + until <= BridgeFrames * (sources == 1 ? 1 : 2))
            {
                Spy?.Invoke(smoothed);
                rows.Add(new TrackPoint(Frame.SecondsAt(frame), source + 1, bounds.Clamp(smoothed.Position), Confidence(smoothed)));
            }
        }
    }
}
