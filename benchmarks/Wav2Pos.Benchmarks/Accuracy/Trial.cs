using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using Wav2Pos.Search;
using Wav2Pos.Simulation;
using Wav2Pos.Tracking;

namespace Wav2Pos.Benchmarks.Accuracy;

/// <summary>One method on one scene, in each mode, and the process's CPU time during the tracked one.</summary>
internal sealed record Trial(TrackScore Untracked, TrackScore Tracked, TrackScore Live, TimeSpan TrackedTime)
{
    public static Trial Of(Scene scene, LocationMethod method, bool knowsRoom = true, bool knowsSignal = false, int sources = 1)
    {
        var options = new LocatorOptions { Bounds = knowsRoom ? scene.Room : null, Sources = sources, Threads = 1 };
        var rig = new Rig(scene.Microphones, options, knowsSignal);
        TrackScore[] Pass(TrackingMode mode, params ITrackBuilder[] builders)
        {
            (ITrackBuilder Builder, List<TrackPoint> Rows)[] tracks = [.. builders.Select(one => (one, new List<TrackPoint>()))];
            void AddToAll(Observation frame) => Array.ForEach(tracks, track => track.Builder.Add(frame, track.Rows));
            using var pipeline = new FramePipeline(rig, method, options with { Mode = mode }, AddToAll);
            pipeline.Write([.. scene.Audio, scene.SourceAudio ?? []], scene.Audio[0].Length);
            pipeline.Finish();
            Array.ForEach(tracks, track => track.Builder.Finish(track.Rows));
            TrackPoint InRoom(TrackPoint row) => row with { Position = row.Position + rig.Origin };
            return [.. tracks.Select(track => new TrackScore([.. track.Rows.Select(InRoom)], scene.Truth))];
        }

        // These two modes see the same frames.
        TrackScore[] alone = Pass(TrackingMode.Live, new FrameByFrame(rig, sources), new Tracker(rig, sources, Tracker.LiveLag));
        TimeSpan start = Environment.CpuUsage.TotalTime;
        TrackScore tracked = Pass(TrackingMode.Tracked, new Tracker(rig, sources, Tracker.OfflineLag))[0];
        return new Trial(alone[0], tracked, alone[1], Environment.CpuUsage.TotalTime - start);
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
