using Wav2Pos.Evaluation;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;
using Wav2Pos.Simulation;
using Wav2Pos.Tracking;

namespace Wav2Pos.Benchmarks.Accuracy;

/// <summary>One method on one scene, in each mode, from a single pass over the audio.</summary>
internal sealed record Trial(TrackScore Untracked, TrackScore Tracked, TrackScore Live)
{
    public static Trial Of(Scene scene, LocationMethod method, bool knowsRoom = true, bool knowsSignal = false, int sources = 1)
    {
        var options = new LocatorOptions { Bounds = knowsRoom ? scene.Room : null, Sources = sources, Threads = 1 };
        var rig = new Rig(scene.Microphones, options, knowsSignal);
        (ITrackBuilder Builder, List<TrackPoint> Rows)[] modes =
        [
            (new FrameByFrame(sources), []),
            (new Tracker(rig, sources, Tracker.OfflineLag), []),
            (new Tracker(rig, sources, Tracker.LiveLag), []),
        ];
        void AddToAll(Frame frame) => Array.ForEach(modes, mode => mode.Builder.Add(frame, mode.Rows));
        using var pipeline = new FramePipeline(rig, method, options, AddToAll);
        pipeline.Write([.. scene.Audio, scene.SourceAudio ?? []], scene.Audio[0].Length);
        pipeline.Finish();
        Array.ForEach(modes, mode => mode.Builder.Finish(mode.Rows));
        TrackPoint InRoom(TrackPoint row) => row with { Position = row.Position + rig.Origin };
        TrackPoint[][] tracks = [.. modes.Select(mode => mode.Rows.Select(InRoom).ToArray())];
        return new Trial(new(tracks[0], scene.Truth), new(tracks[1], scene.Truth), new(tracks[2], scene.Truth));
    }

    public static string Mean(IEnumerable<Trial> trials, Func<Trial, TrackScore> mode) =>
        Table.Centimetres(trials.Select(trial => mode(trial).MeanMetres));

    /// <summary>The confidence's expected calibration error, in ten bins, over the instants when a source is active.</summary>
    public static string CalibrationError(IEnumerable<Trial> trials, Func<Trial, TrackScore> mode)
    {
        var rows = trials.SelectMany(trial => mode(trial).Matches).Where(match => match.Row is not null)
            .Select(match => (match.Row!.Value.Confidence, Metres: match.Row.Value.Position.DistanceTo(match.Truth.Position)))
            .ToArray();
        double gap = rows.GroupBy(row => Math.Min(9, (int)(10 * row.Confidence)))
            .Sum(bin => Math.Abs(bin.Sum(row => row.Confidence - (row.Metres < Odds.HitMetres ? 1 : 0))));
        return $"{gap / rows.Length:0.000}";
    }
}
