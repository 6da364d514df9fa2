using Wav2Pos.Audio;
using Wav2Pos.Evaluation;
using Wav2Pos.Search;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

/// <summary>One method on one scene, in the modes that a table asks for.</summary>
internal sealed class Trial
{
    private readonly Dictionary<TrackingMode, TrackScore> scores = [];

    public TrackScore Tracked => scores[TrackingMode.Tracked];

    public TrackScore Untracked => scores[TrackingMode.Untracked];

    public TrackScore Live => scores[TrackingMode.Live];

    /// <summary>The process's CPU time during the tracked pass.</summary>
    public TimeSpan TrackedTime { get; private set; }

    /// <param name="scene">The scene.</param>
    /// <param name="method">The method.</param>
    /// <param name="knowsRoom">Whether it is told the room.</param>
    /// <param name="knowsSignal">Whether it is given the emitted signal.</param>
    /// <param name="sources">How many sources it looks for.</param>
    /// <param name="others">The modes beside the tracked one. If null, the untracked one.</param>
    public static Trial Of(
        Scene scene,
        LocationMethod method,
        bool knowsRoom = true,
        bool knowsSignal = false,
        int sources = 1,
        TrackingMode[]? others = null)
    {
        var options = new LocatorOptions { Bounds = knowsRoom ? scene.Room : null, Sources = sources, Threads = 1 };
        var trial = new Trial();
        foreach (TrackingMode mode in (others ?? [TrackingMode.Untracked]).Append(TrackingMode.Tracked))
        {
            using var audio = Recording.FromSamples(scene.Audio, Acoustics.SampleRate);
            using Recording? emitted = knowsSignal ? Recording.FromSamples([scene.SourceAudio!], Acoustics.SampleRate) : null;
            TimeSpan start = Environment.CpuUsage.TotalTime;
            TrackPoint[] track = [.. new Locator(scene.Microphones, method, options with { Mode = mode }).Locate(audio, emitted)];
            trial.TrackedTime = Environment.CpuUsage.TotalTime - start;
            trial.scores[mode] = new TrackScore(track, scene.Truth);
        }

        return trial;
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
