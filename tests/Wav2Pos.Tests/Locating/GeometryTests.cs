using Wav2Pos.Audio;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Locating;

public sealed class GeometryTests
{
    private static readonly LocationMethod Method = LocationMethod.SrpPhat();
    private static readonly Point3[] Level =
        [new(0.5, 0.5, 1), new(5.5, 0.6, 1), new(5.4, 4.5, 1), new(0.6, 4.4, 1), new(3, 0.4, 1), new(3, 4.6, 1)];

    private readonly List<string> warnings = [];

    [Theory]
    [InlineData(0, 3, 1.6, "above")]
    [InlineData(0, 1.7, 0.5, "below")]
    public void A_flat_array_gives_the_roomier_side_and_says_so(double floor, double ceiling, double height, string side)
    {
        Scene scene = Scenes.Make(Scenes.Easy with { Microphones = new MicrophoneArray(Level), SourceHeightMetres = height });

        var bounds = new Box(new(0, 0, floor), new(6, 5, ceiling));
        TrackPoint[] track = scene.Locate(Method, new() { Bounds = bounds, Warn = warnings.Add });

        Assert.InRange(scene.MeanError(track), 0, 0.1);
        Assert.Contains(warnings, warning => warning.Contains($"given {side}") && warning.Contains("--bounds"));
    }

    [Fact]
    public void A_flat_array_is_no_trouble_with_a_height_or_with_one_side_to_search()
    {
        Assert.Empty(ShapeWarnings(Level, new() { Height = 1.5 }));
        Assert.Empty(ShapeWarnings(Level, new() { Bounds = new Box(new(0, 0, 1), new(6, 5, 3)) }));
    }

    [Fact]
    public void A_tilted_plane_is_flat_too() =>
        Assert.Contains("one plane", Assert.Single(ShapeWarnings([.. Level.Select(point => point with { Z = point.X })], new())));

    [Fact]
    public void A_line_gives_no_position_and_at_a_given_height_has_two_sides()
    {
        Point3[] line = [.. Enumerable.Range(0, 5).Select(step => new Point3(step, 0.5 * step, 1))];

        Assert.Contains("no position", Assert.Single(ShapeWarnings(line, new())));
        Assert.Contains("sides apart", Assert.Single(ShapeWarnings(line, new() { Height = 1 })));
    }

    [Fact]
    public void A_compact_array_gives_little_range()
    {
        Point3[] compact = [new(0, 0, 0), new(0.4, 0, 0), new(0, 0.4, 0), new(0, 0, 0.4)];

        Assert.Contains("little range", Assert.Single(ShapeWarnings(compact, new())));
    }

    [Fact]
    public void A_source_that_presses_against_the_box_gets_a_warning()
    {
        Scene scene = Scenes.Make(Scenes.Easy with { SourceHeightMetres = 1.6 });

        scene.Locate(Method, new() { Warn = warnings.Add });
        Assert.Empty(warnings);
        scene.Locate(Method, new() { Bounds = Box.Room(6, 5, 1.55), Warn = warnings.Add });
        Assert.Contains(warnings, warning => warning.Contains("edge of the search box"));
    }

    [Fact]
    public void Wrong_positions_give_low_confidence_and_a_pointer_to_check()
    {
        var settings = new SceneSettings { Seconds = 3, MicrophoneCount = 11, T60Seconds = 0.5, PositionErrorMetres = 0.5 };
        Scene scene = Scenes.Make(settings);

        scene.Locate(Method, new() { Warn = warnings.Add });

        Assert.Contains(warnings, warning => warning.Contains("wav2pos check"));
    }

    [Fact]
    public void An_emitted_signal_that_ends_early_gets_a_warning()
    {
        Scene scene = Scenes.Make(Scenes.Easy);
        using var audio = Recording.FromSamples(scene.Audio, 16_000);
        using var emitted = Recording.FromSamples([scene.SourceAudio![..8000]], 16_000);

        TrackPoint[] track = [.. new Locator(scene.Microphones, Method, new() { Warn = warnings.Add }).Locate(audio, emitted)];

        Assert.Contains("ends over a second before", Assert.Single(warnings));
        Assert.InRange(scene.MeanError(track), 0, 0.05);
    }

    [Fact]
    public void Questions_past_the_limits_are_refused()
    {
        Refusal.Says(() => ShapeWarnings([.. Level.Select(point => point * 30)], new()), "m across", "limit is 100 m");
        Refusal.Says(() => ShapeWarnings(Level, new() { Bounds = Box.Room(900, 5, 3) }), "300 m");
        Refusal.Says(() => ShapeWarnings(Level[..2], new() { Height = 1 }), "too few", "at least 3");
        Refusal.Says(() => ShapeWarnings(Level, new() { Sources = 5 }), "1 to 4");
        Refusal.Says(() => ShapeWarnings(Level, new() { SpeedOfSound = double.NaN }), "speed of sound");
        Refusal.Says(() => ShapeWarnings(Level, new() { Bounds = Box.Room(6, 5, 3), Height = 4 }), "height");
        using var audio = Recording.FromSamples(Scenes.Noise(5, 100), 16_000);
        Refusal.Says(() => new Locator(new MicrophoneArray(Level), Method).Locate(audio), "5 channels", "6 microphones");
    }

    [Theory]
    [InlineData(16, 120)]
    [InlineData(17, 122)]
    [InlineData(64, 216)]
    public void Pairs_grow_linearly_past_16_microphones_and_leave_none_out(int count, int expected)
    {
        var random = new Random(count);
        Point3 Draw() => new(random.NextDouble(), random.NextDouble(), random.NextDouble());

        (int First, int Second)[] pairs = [.. PairChoice.Of([.. Enumerable.Range(0, count).Select(_ => Draw())])];

        Assert.Equal(expected, pairs.Distinct().Count(pair => pair.First < pair.Second));
        Assert.All(
            Enumerable.Range(0, count),
            microphone => Assert.True(pairs.Count(pair => pair.First == microphone || pair.Second == microphone) >= 3));
    }

    private static string[] ShapeWarnings(Point3[] positions, LocatorOptions options) =>
        [.. new Rig(new MicrophoneArray(positions), options).Shape.Warnings()];
}
