using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Locating;

/// <summary>The embedded model on recordings from real rooms, and on scenes from a simulator that is not ours.</summary>
public sealed class AccuracyTests
{
    private static readonly LocationMethod Method = LocationMethod.General();

    [Theory]
    [InlineData("office-1", 0.95, 343, 0.2)]
    [InlineData("office-2", 0.95, 343, 0.2)]
    [InlineData("office-3", 0.95, 343, 0.2)]
    [InlineData("office-4", 0.95, 343, 0.2)]
    [InlineData("lab", null, 345.8, 0.3)]
    public void Places_real_recordings(string name, double? height, double speedOfSound, double metres)
    {
        var take = new SharedTake($"real/{name}");

        var options = new LocatorOptions { Mode = TrackingMode.Static, Height = height, SpeedOfSound = speedOfSound };
        TrackPoint row = Assert.Single(take.Locate(options));

        Assert.InRange(row.Position.DistanceTo(take.Source), 0, metres);
    }

    [Theory]
    [InlineData("studio-speech", TrackingMode.Tracked, 1, 2.8)]
    [InlineData("studio-music", TrackingMode.Tracked, 1, 2.6)]
    [InlineData("adhoc-speech", TrackingMode.Tracked, 1, 8)]
    [InlineData("adhoc-music", TrackingMode.Tracked, 1, 40)]
    [InlineData("studio-speech", TrackingMode.Untracked, 1, 9)]
    [InlineData("studio-music", TrackingMode.Untracked, 1, 8)]
    [InlineData("adhoc-speech", TrackingMode.Untracked, 1, 45)]
    [InlineData("adhoc-music", TrackingMode.Untracked, 1, 115)]
    [InlineData("home-speech", TrackingMode.Tracked, 1, 7.5)]
    [InlineData("fan-speech", TrackingMode.Tracked, 1, 8)]
    [InlineData("pair-speech", TrackingMode.Tracked, 2, 10)]
    public void Tracks_scenes_of_another_simulator(string group, TrackingMode mode, int sources, double centimetres)
    {
        var options = new LocatorOptions { Mode = mode, Sources = sources };
        IEnumerable<double> errors = SharedTake.Matching("scenes", $"{group}-*")
            .Concat(SharedTake.Matching("lived", $"{group}-*"))
            .SelectMany(take => take.Score(options).ErrorsMetres);

        Assert.InRange(100 * errors.Average(), 0, centimetres);
    }

    [Fact]
    public void Beats_srp_phat_in_reverberant_rooms_with_six_microphones()
    {
        Scene[] scenes = [.. Enumerable.Range(1, 4).Select(seed => Scenes.Make(new SceneSettings { Seconds = 3 }, seed: seed))];
        double Error(LocationMethod method) =>
            scenes.Average(scene => scene.MeanError(scene.Locate(method, new() { Mode = TrackingMode.Untracked })));

        Assert.InRange(Error(Method) / Error(LocationMethod.SrpPhat()), 0, 0.6);
    }
}
