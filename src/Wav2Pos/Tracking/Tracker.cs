using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>
/// Reports the best path a fixed number of frames late, smoothed by the frames since. Files and live input differ in that lag.
/// </summary>
internal sealed class Tracker(Rig rig, int sources, int lagFrames) : ITrackBuilder
{
    /// <summary>4 s, by which time rival paths have met.</summary>
    public const int OfflineLag = 64;

    public const int LiveLag = 2;

    /// <summary>The longest pause that gets rows: about a second.</summary>
    private const int BridgeFrames = 16;

    /// <summary>
    /// A louder source hides a quieter one for a while. So while there is sound, each of several keeps its rows for a second
    /// around its sightings, and across gaps of 3 s.
    /// </summary>
    private const int HiddenFrames = 16, HiddenGapFrames = 48;

    /// <summary>A path this near to another, with under this share of its support, is the same source.</summary>
    private const double DoubleMetres = 2 * Odds.HitMetres, DoubleShare = 0.4;

    private readonly Smoothed?[] paths = new Smoothed?[sources];
    private readonly PathBeam beam = new(rig, sources);
    private readonly Smoother smoother = new();

    /// <summary>
    /// The frames not yet reported. Until a path has begun, each with sound has its own estimate to fall back on.
    /// </summary>
    private readonly Queue<(long Frame, bool IsSounding, TrackPoint? Alone)> waiting = [];

    private readonly List<Proposal> none = [];
    private long lastSounding = int.MinValue;

    private bool IsLive => lagFrames < BridgeFrames;

    public void Add(in Observation frame, List<TrackPoint> rows) =>
        Add(frame.Index, frame.IsSounding ? frame.Estimate.Proposals : none, rows);

    /// <summary>The same from a frame's proposals, of which there are none if it has no sound.</summary>
    public void Add(long frame, List<Proposal> proposals, List<TrackPoint> rows)
    {
        if (proposals.Count > 0)
        {
            beam.Advance(frame, proposals);
        }

        bool isAlone = sources == 1 && proposals.Count > 0 && beam.Best[0] is null;
        waiting.Enqueue((frame, proposals.Count > 0, isAlone ? FrameByFrame.Estimate(frame, proposals) : null));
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

    private static bool IsPresent(in Smoothed source) =>
        Math.Min(source.FramesSince, source.FramesUntil) <= HiddenFrames
        || source.FramesSince + source.FramesUntil <= HiddenGapFrames;

    private void ReportOldest(List<TrackPoint> rows)
    {
        (long frame, bool isSounding, TrackPoint? alone) = waiting.Dequeue();
        lastSounding = isSounding ? frame : lastSounding;
        if (!IsNearSound(frame))
        {
            return;
        }

        if (beam.Best[0] is null && alone is { } guess)
        {
            rows.Add(guess);
        }

        for (int source = 0; source < sources; source++)
        {
            paths[source] = beam.Best[source] is { } latest ? smoother.At(frame, latest) : null;
        }

        for (int source = 0; source < sources; source++)
        {
            if (paths[source] is { } path && (sources == 1 || (IsPresent(path) && !IsDouble(path))))
            {
                double confidence = Confidence.OfPath(path, rig, IsLive);
                rows.Add(new TrackPoint(Frame.SecondsAt(frame), source + 1, rig.Bounds.Clamp(path.Position), confidence));
            }
        }
    }

    /// <summary>An early echo gives a talker a second peak close by, which now and then wins a frame and so feeds a path.</summary>
    private bool IsDouble(in Smoothed path)
    {
        foreach (Smoothed? other in paths)
        {
            if (other?.Position.DistanceTo(path.Position) < DoubleMetres
                && path.Support.Probability < DoubleShare * other.Value.Support.Probability)
            {
                return true;
            }
        }

        return false;
    }

    /// <summary>Live, it is not yet known whether a pause will end, so rows go on for half the time.</summary>
    private bool IsNearSound(long frame)
    {
        long since = frame - lastSounding;
        long until = int.MaxValue;
        foreach ((long later, bool isSounding, _) in waiting)
        {
            until = isSounding ? Math.Min(until, later - frame) : until;
        }

        return since <= (IsLive ? BridgeFrames / 2 : 1) || until <= 1 || since + until <= BridgeFrames;
    }
}
