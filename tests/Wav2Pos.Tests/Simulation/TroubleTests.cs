using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Simulation;

public sealed class TroubleTests
{
    /// <summary>With a machine, which never pauses, the level while active is the level throughout.</summary>
    private static readonly SceneSettings Quiet =
        new() { Seconds = 1, MicrophoneCount = 4, KeepCleanAudio = true, SnrDb = 120, GainSpreadDb = 0 };

    public static TheoryData<SceneSettings> TwelveDecibelsDown =>
    [
        Quiet with { SteadySourceCount = 1, SteadySourceDb = -12 },
        Quiet with { RoomNoiseDb = -12 },
        Quiet with { Faults = new() { HissDb = -12 } },
        Quiet with { Faults = new() { BuzzDb = -12 } },
    ];

    [Theory]
    [MemberData(nameof(TwelveDecibelsDown), DisableDiscoveryEnumeration = true)]
    public void A_trouble_has_its_level_and_leaves_the_truth_alone(SceneSettings settings)
    {
        Scene scene = Make(settings);

        Assert.Equal(-12, 10 * Math.Log10(Levels.MeanPower(Added(scene)) / Levels.MeanPower(scene.CleanAudio!)), 0.1);
        Assert.Equal(Make(Quiet).Truth, scene.Truth);
    }

    [Fact]
    public void A_steady_source_alone_sounds_evenly_from_its_place_and_has_no_truth()
    {
        Scene scene = Make(Quiet with { SourceCount = 0, SteadySourceCount = 1, Absorption = new WallAbsorption(1) });

        Point3 place = Assert.Single(scene.SteadyPositions);
        float[][] treble = Array.ConvertAll(scene.Audio, channel => Biquad.HighPass(2000).Apply([.. channel]));
        for (int m = 1; m < 4; m++)
        {
            int lag = Enumerable.Range(-600, 1200)
                .MaxBy(n => Measure.Correlation(treble[0][999..1999], treble[m][(999 + n)..(1999 + n)]));
            double metres = place.DistanceTo(scene.TruePositions[m]) - place.DistanceTo(scene.TruePositions[0]);
            Assert.Equal(metres * 16000 / 343, lag, 1.0);
        }

        Assert.Equal(Measure.EnergyDb(treble[0].AsSpan(0, 4000)), Measure.EnergyDb(treble[0].AsSpan(^4000)), 1.0);
        Assert.Empty(scene.Truth);
    }

    [Theory]
    [InlineData(0.02)]
    [InlineData(0.05)]
    [InlineData(0.15)]
    public void Room_noise_has_the_coherence_of_a_diffuse_field(double metres)
    {
        MicrophoneArray pair = new([new(2, 2, 1), new Point3(2 + (0.6 * metres), 2 + (0.8 * metres), 1)]);
        SceneSettings noise = Quiet with { Seconds = 8, SourceCount = 0, RoomNoiseDb = 0 };
        Scene scene = Make(noise with { Microphones = pair, PositionErrorMetres = 0 });

        Assert.All([300.0, 1000, 2000, 3500, 5000], hz =>
        {
            double halfWaves = 2 * hz * metres / 343;
            Assert.Equal(double.SinPi(halfWaves) / (Math.PI * halfWaves), Measure.Correlation(Near(0), Near(1)), 0.07);

            float[] Near(int m) => Biquad.BandPass(hz, 8).Apply(Biquad.BandPass(hz, 8).Apply([.. scene.Audio[m]]));
        });
    }

    [Fact]
    public void Hiss_and_buzz_are_the_same_in_all_channels_and_buzz_repeats_with_the_mains()
    {
        float[][] hiss = Added(Make(Quiet with { Faults = new() { HissDb = -20 } }));
        float[][] buzz = Added(Make(Quiet with { Faults = new() { BuzzDb = -20 } }));

        Assert.Equal(1, Measure.Correlation(hiss[0], hiss[3]), 1e-3);
        Assert.Equal(1, Measure.Correlation(buzz[0], buzz[3]), 1e-3);
        Assert.InRange(Enumerable.Range(266, 56).Max(lag => Measure.Correlation(buzz[0][lag..], buzz[0][..^lag])), 0.8, 1);
    }

    [Fact]
    public void Crosstalk_adds_the_other_channels_and_at_0_dB_leaves_one_signal()
    {
        Scene leaky = Make(Quiet with { Faults = new() { CrosstalkDb = -30 } });
        Scene mono = Make(Quiet with { Faults = new() { CrosstalkDb = 0 } });

        float[] others = [.. Enumerable.Range(0, 16000).Select(n => leaky.CleanAudio![1..].Sum(channel => channel[n]))];
        Assert.Equal(1, Measure.Correlation(others, Added(leaky)[0]), 1e-3);
        Assert.Equal(-30, Measure.EnergyDb(Added(leaky)[0]) - Measure.EnergyDb(others), 0.01);
        Assert.All(mono.Audio, channel => Assert.Equal(mono.Audio[0], channel));
    }

    [Fact]
    public void Dead_inverted_and_slipping_channels_are_different_ones()
    {
        var faults = new SceneFaults { DeadChannels = 3, InvertedChannels = 2, SlippingChannels = 1 };
        Scene scene = Make(Quiet with { MicrophoneCount = 7, Faults = faults });

        int slipping = Assert.Single(scene.SlippingChannels);
        int[] struck = [.. scene.FaultyChannels, .. scene.InvertedChannels, slipping];
        (float[][] heard, float[][] clean) = (scene.Audio, scene.CleanAudio!);
        Assert.Equal(6, struck.Distinct().Count());
        Assert.All(scene.FaultyChannels, m => Assert.InRange(Levels.Peak(heard[m]), 0, 0.003));
        Assert.All(scene.InvertedChannels, m => Assert.Equal(-1, Measure.Correlation(heard[m], clean[m]), 1e-3));
        Assert.Equal(1, Measure.Correlation(heard[slipping][..8000], clean[slipping][..8000]), 1e-3);
        Assert.Equal(1, Measure.Correlation(heard[slipping][8000..^48], clean[slipping][8048..]), 1e-3);
    }

    [Fact]
    public void Channels_rotate_halfway()
    {
        Scene scene = Make(Quiet with { Faults = new() { RotatingChannels = true } });

        Assert.All(scene.CleanAudio!, (clean, m) =>
            Assert.Equal(1, Measure.Correlation(clean, [.. scene.Audio[m][..8000], .. scene.Audio[(m + 1) % 4][8000..]]), 1e-3));
    }

    [Fact]
    public void Sources_keep_their_silences()
    {
        Scene scene = Make(Quiet with { Seconds = 3, OpeningSilenceSeconds = 0.5, ClosingSilenceSeconds = 1.5 });

        double[] active = [.. scene.Truth.Where(point => point.Active).Select(point => point.TimeSeconds)];
        Assert.Equal(0.5, active[0], 0.06);
        Assert.Equal(1.5, active[^1], 0.06);
        Assert.All([0, 41000], start => Assert.InRange(Levels.Peak(scene.Audio[0].AsSpan(start, 7000)), 0, 1e-3));
    }

    private static float[][] Added(Scene scene) => [.. scene.Audio.Zip(scene.CleanAudio!, Measure.Difference)];

    private static Scene Make(SceneSettings settings) => Scenes.Make(settings, SyntheticSound.Machine);
}
