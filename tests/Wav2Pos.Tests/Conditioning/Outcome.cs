using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Conditioning;

/// <summary>All that the default method says of a scene.</summary>
internal sealed record Outcome(Scene Scene, TrackPoint[] Track, List<string> Warnings, List<Point3> SteadySources)
{
    private static readonly LocationMethod Method = LocationMethod.General();

    /// <summary>A talker for 4 s and then 3 s of quiet, in an ordinary room.</summary>
    public static SceneSettings Room { get; } =
        Scenes.Easy with { Seconds = 7, ClosingSilenceSeconds = 3, T60Seconds = 0.35, SpeedMetresPerSecond = 0.3 };

    public double MeanError => Scene.MeanError(Track);

    /// <summary>The share of the rows that have a confidence over a half and lie over 30 cm from every talker.</summary>
    public double ConfidentAndWrong => Track.Count(row => row.Confidence > 0.5 && IsWrong(row)) / Math.Max(1.0, Track.Length);

    public static Outcome Of(Scene scene, LocatorOptions? options = null, float[][]? audio = null)
    {
        (List<string> warnings, List<Point3> steady) = ([], []);
        options = (options ?? new()) with { Warn = warnings.Add, SteadySourceFound = steady.Add };
        return new Outcome(scene, scene.Locate(Method, options, audio), warnings, steady);
    }

    public void AssertWarns(string text) =>
        Assert.Contains(Warnings, warning => warning.Contains(text, StringComparison.Ordinal));

    private bool IsWrong(TrackPoint row) => Enumerable.Range(1, Scene.SourceCount)
        .All(source => Scene.PositionAt(source, row.TimeSeconds).DistanceTo(row.Position) > 0.3);
}
