using System.Globalization;
using System.Text.RegularExpressions;
using Wav2Pos.Audio;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;
using Wav2Pos.Tests.Conditioning;
using Wav2Pos.Tracking;

namespace Wav2Pos.Tests.Locating;

/// <summary>When the rig is at fault, the confidence falls and a warning says why.</summary>
public sealed class DoubtTests
{
    private static readonly SceneSettings AtRest = Scenes.Easy with { Seconds = 3, T60Seconds = 0.35, SpeedMetresPerSecond = 0 };

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    [InlineData(3)]
    public void A_source_at_rest_is_doubted_when_the_channels_are_in_the_wrong_order(int seed)
    {
        Scene scene = Scenes.Make(AtRest, seed: seed);
        var options = new LocatorOptions { Mode = TrackingMode.Static };

        var outcome = Outcome.Of(scene, options, [.. ((int[])[2, 0, 5, 1, 7, 3, 4, 6]).Select(channel => scene.Audio[channel])]);

        Assert.InRange(Assert.Single(Outcome.Of(scene, options).Track).Confidence, 0.9, 1);
        Assert.InRange(Assert.Single(outcome.Track).Confidence, 0, 0.4);
        outcome.AssertWarns("fits badly");
    }

    [Theory]
    [InlineData(TrackingMode.Tracked, 0f)]
    [InlineData(TrackingMode.Untracked, 0f)]
    [InlineData(TrackingMode.Static, 0f)]
    [InlineData(TrackingMode.Tracked, 3e-3f)]
    public void Three_live_microphones_are_too_few(TrackingMode mode, float hiss)
    {
        Scene scene = Scenes.Make(AtRest);
        float[][] dead = [.. Scenes.Noise(5, scene.Audio[0].Length).Select(noise => noise.Select(x => hiss * x).ToArray())];

        var outcome = Outcome.Of(scene, new() { Mode = mode }, [.. scene.Audio[..3], .. dead]);

        outcome.AssertWarns("mic4, mic5, mic6, mic7, mic8 are dead");
        outcome.AssertWarns("Too few microphones");
        Assert.DoesNotContain(outcome.Track, row => row.Confidence > 0.3);
    }

    [Theory]
    [InlineData(TrackingMode.Tracked)]
    [InlineData(TrackingMode.Untracked)]
    [InlineData(TrackingMode.Static)]
    public void A_place_against_the_edge_of_the_search_box_is_doubted(TrackingMode mode)
    {
        Scene scene = Scenes.Make(AtRest with { SourceHeightMetres = 1.6 });
        Box tooLow = scene.Room with { Max = scene.Room.Max with { Z = 1.53 } };

        var outcome = Outcome.Of(scene, new() { Mode = mode, Bounds = tooLow });

        outcome.AssertWarns("presses against the edge");
        Assert.InRange(outcome.Track.Average(row => row.Confidence), 0, 0.35);
    }

    [Theory]
    [InlineData(4, 0.064)]
    [InlineData(6, 0.07)]
    [InlineData(8, 0.08)]
    public void A_small_board_is_flat_and_not_a_line(int count, double metres)
    {
        var board = new MicrophoneArray(Enumerable.Range(0, count).Select(index =>
            new Point3(double.CosPi(2.0 * index / count), double.SinPi(2.0 * index / count), 0) * (metres / 2)));

        string[] warnings = [.. new Rig(board, new()).Shape.Warnings()];

        Assert.DoesNotContain(warnings, warning => warning.Contains("on a line", StringComparison.Ordinal));
        Assert.Contains(warnings, warning => warning.Contains("above from below", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("0.4", true)]
    [InlineData("0.02", false)]
    [InlineData("by eye", false)]
    public void A_table_that_is_uncertain_gives_an_uncertain_track(string uncertainty, bool isDoubted)
    {
        using var folder = new TempFolder();
        Scene scene = Scenes.Make(Scenes.Easy);
        scene.Save(folder.Path);
        IEnumerable<string> rows = File.ReadAllLines(folder["mics.csv"]).Skip(1).Select(row => $"{row},{uncertainty}");
        var microphones = MicrophoneArray.Load(folder.Write("rig.csv", string.Join('\n', ["name,x,y,z,uncertainty", .. rows])));
        List<string> warnings = [];

        var track = new Locator(microphones, LocationMethod.General(), new() { Warn = warnings.Add }).Locate(folder["audio.wav"]);

        Assert.Equal(isDoubted, track.Max(row => row.Confidence) < 0.6);
        Assert.Equal(isDoubted, warnings.Exists(warning => warning.Contains("uncertain by 40 cm", StringComparison.Ordinal)));
    }

    [Fact]
    public void A_warning_of_low_odds_gives_the_figure_that_is_low()
    {
        SceneSettings hard = AtRest with { MicrophoneCount = 5, T60Seconds = 0.8, SnrDb = 8, Seconds = 2 };

        double[] figures =
        [
            .. from seed in Enumerable.Range(1, 6)
               from warning in Outcome.Of(Scenes.Make(hard, SyntheticSound.Music, seed)).Warnings
               where warning.Contains("stays low", StringComparison.Ordinal) || warning.Contains("weak", StringComparison.Ordinal)
               from figure in Regex.Matches(warning, @"\d\.\d\d")
               select double.Parse(figure.Value, CultureInfo.InvariantCulture),
        ];

        Assert.NotEmpty(figures);
        Assert.All(figures, figure => Assert.InRange(figure, 0, 0.49));
    }

    [Theory]
    [InlineData(4)]
    [InlineData(8)]
    public void A_minute_of_independent_noise_gives_no_row(int microphones)
    {
        Scene scene = Scenes.Make(AtRest with { MicrophoneCount = microphones, Seconds = 0.5 });

        Assert.Empty(Outcome.Of(scene, new() { Mode = TrackingMode.Untracked }, Scenes.Noise(microphones, 960_000)).Track);
    }

    [Theory]
    [InlineData(12_000, true)]
    [InlineData(5_000, false)]
    public void Energy_above_8_kHz_gets_a_warning(double hertz, bool isWarned)
    {
        const int Rate = 48_000;
        Scene scene = Scenes.Make(AtRest with { Seconds = 0.5 });
        float[][] audio = [.. Scenes.Noise(8, Rate).Select(noise =>
            noise.Select((x, n) => 0.3f + (0.1f * x) + (0.2f * (float)double.SinPi(2 * hertz * n / Rate))).ToArray())];
        List<string> warnings = [];
        using var recording = Recording.FromSamples(audio, Rate);

        _ = new Locator(scene.Microphones, LocationMethod.SrpPhat(), new() { Warn = warnings.Add }).Locate(recording).Count();

        Assert.Equal(isWarned, warnings.Exists(warning => warning.Contains("above 8 kHz", StringComparison.Ordinal)));
    }

    [Fact]
    public void Locating_allocates_nothing_for_a_frame()
    {
        Scene scene = Scenes.Make(Outcome.Room with { SteadySourceCount = 1, Seconds = 4, ClosingSilenceSeconds = 1 });
        var options = new LocatorOptions { Bounds = scene.Room, Threads = 1 };
        var rig = new Rig(scene.Microphones, options);
        using var run = new TrackingRun(rig, LocationMethod.General(), options, isLive: false, lostShare: () => 0);
        long BytesForRepeats(int count)
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            for (int repeat = 0; repeat < count; repeat++)
            {
                run.Write(scene.Audio, scene.Audio[0].Length);
            }

            return GC.GetAllocatedBytesForCurrentThread() - before;
        }

        // The buffers grow to their size first. After that, the smallest object in each of 250 frames would be 6000 bytes.
        BytesForRepeats(8);

        Assert.InRange(BytesForRepeats(4), 0, 5999);
    }
}
