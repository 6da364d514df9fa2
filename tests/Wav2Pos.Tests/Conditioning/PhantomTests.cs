using Wav2Pos.Conditioning;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Conditioning;

/// <summary>What is in the channels and not in the room.</summary>
public sealed class PhantomTests
{
    /// <summary>The corners of a box, whose centre is equally far from all.</summary>
    private static readonly SceneSettings InBox = Outcome.Room with
    {
        Microphones = new MicrophoneArray(
            from x in (double[])[0.4, 5.2]
            from y in (double[])[0.6, 4.7]
            from z in (double[])[0.3, 2.5]
            select new Point3(x, y, z)),
    };

    private static readonly Point3 Centre = new(2.8, 2.65, 1.4);

    [Theory]
    [InlineData(-15.0, null, null, "hiss or buzz")]
    [InlineData(null, -15.0, null, "hiss or buzz")]
    [InlineData(null, null, -26.0, "crosstalk")]
    public void An_electrical_fault_is_named_and_taken_out(double? hissDb, double? buzzDb, double? crosstalkDb, string name)
    {
        var faults = new SceneFaults { HissDb = hissDb, BuzzDb = buzzDb, CrosstalkDb = crosstalkDb };

        var outcome = Outcome.Of(Scenes.Make(InBox with { Faults = faults }));

        Assert.Contains(name, Assert.Single(outcome.Warnings));
        Assert.InRange(outcome.MeanError, 0, 0.06);
        Assert.DoesNotContain(outcome.Track, row => row.Position.DistanceTo(Centre) < 0.1);
    }

    [Theory]
    [InlineData(false, false)]
    [InlineData(false, true)]
    [InlineData(true, false)]
    public void A_real_source_at_the_centre_is_found(bool isSteady, bool hasHiss)
    {
        SceneSettings settings = Outcome.Room with { SpeedMetresPerSecond = 0, SourceHeightMetres = 1.5, Seconds = 5 };
        float[] sound = isSteady ? Scenes.Noise(1, 5 * Acoustics.SampleRate)[0] : Scenes.Make(settings).SourceAudio!;
        Scene scene = Scenes.Make(InBox with { Seconds = 4 });
        float[][] responses = ShoeboxRoom.FromT60(scene.Room, 0.3).ImpulseResponses(Centre, scene.TruePositions, seconds: 0.15);
        float[][] heard = [.. responses.Select(response => Convolve(sound, response))];
        float level = heard[0].Max();
        float[][] own = Scenes.Noise(heard.Length + 1, sound.Length, seed: 2);
        float[][] audio = [.. heard.Select((channel, m) => channel
            .Select((sample, n) => (sample / level) + (0.002f * own[m][n]) + (hasHiss ? 0.02f * own[^1][n] : 0)).ToArray())];

        var outcome = Outcome.Of(scene, new() { Mode = TrackingMode.Static }, audio);

        Assert.InRange(Assert.Single(outcome.Track).Position.DistanceTo(Centre), 0, 0.03);
        Assert.DoesNotContain(outcome.Warnings, warning => warning.Contains("crosstalk", StringComparison.Ordinal));
    }

    [Theory]
    [InlineData(0)]
    [InlineData(0.01f)]
    public void One_signal_in_all_channels_has_no_place(float ownNoise)
    {
        Scene scene = Scenes.Make(Outcome.Room);
        float[][] audio = [.. Scenes.Noise(8, scene.Audio[0].Length).Select((noise, channel) =>
            noise.Zip(scene.Audio[0], (own, common) => (ownNoise * own) + (common / (1 + channel))).ToArray())];

        var outcome = Outcome.Of(scene, audio: audio);

        outcome.AssertWarns("same signal");
        Assert.DoesNotContain(outcome.Track, row => row.Confidence > 0.3);
    }

    [Fact]
    public void Diffuse_noise_on_close_microphones_gives_no_confident_row()
    {
        var rings = new MicrophoneArray(
            from y in (double[])[2, 2.9]
            from turn in (double[])[0, 0.5, 1, 1.5]
            select new Point3(3 + (0.08 * double.CosPi(turn)), y + (0.08 * double.SinPi(turn)), 0.8));

        Scene scene = Scenes.Make(Outcome.Room with { Microphones = rings, SourceCount = 0, RoomNoiseDb = -10 });

        Assert.All(Enum.GetValues<TrackingMode>(), mode =>
            Assert.DoesNotContain(Outcome.Of(scene, new() { Mode = mode }).Track, row => row.Confidence > 0.3));
    }

    [Fact]
    public void Audio_with_nothing_in_the_way_passes_unchanged()
    {
        Scene scene = Scenes.Make(Outcome.Room with { Seconds = 11.003 });
        var rig = new Rig(scene.Microphones, new() { Bounds = scene.Room });
        List<float> passed = [];
        var conditioner = new Conditioner(
            rig, DelayModel.GccPhat, SteadySourceMode.Auto, looksAhead: true, (block, count) =>
                passed.AddRange(block[0][..count]));

        conditioner.Write(scene.Audio, scene.Audio[0].Length);
        conditioner.Finish();

        Assert.Equal(scene.Audio[rig.Channels[0]], passed);
    }

    [Theory]
    [InlineData("hiss-in-all", true, "hiss or buzz")]
    [InlineData("buzz-in-all", true, "hiss or buzz")]
    [InlineData("crosstalk", true, "crosstalk")]
    [InlineData("fan-and-talker", true, "steady source")]
    [InlineData("fan-alone", true, "steady source")]
    [InlineData("room-noise", true, "compact")]
    [InlineData("mono-copied", false, "same signal")]
    [InlineData("three-alive", false, "Too few microphones")]
    public void The_troubles_of_another_simulator_give_the_right_result(string name, bool hasPlace, string cause)
    {
        var take = new SharedTake($"troubles/{name}");
        foreach (TrackingMode mode in (TrackingMode[])[TrackingMode.Tracked, TrackingMode.Static])
        {
            List<string> warnings = [];
            IReadOnlyList<TrackPoint> track = take.Locate(new() { Mode = mode, Warn = warnings.Add });
            double[] errors = [.. track.Select(row => row.Position.DistanceTo(take.Source)).Order()];

            Assert.Contains(warnings, warning => warning.Contains(cause, StringComparison.Ordinal));
            bool IsWrong(TrackPoint row) => !hasPlace || row.Position.DistanceTo(take.Source) > 0.3;
            Assert.InRange(track.Count(row => row.Confidence > 0.5 && IsWrong(row)), 0, hasPlace ? 0.05 * track.Count : 0);
            Assert.True(!hasPlace || errors[errors.Length / 2] < 0.3);
        }
    }

    private static float[] Convolve(float[] sound, float[] response)
    {
        float[] heard = new float[sound.Length];
        for (int tap = 0; tap < response.Length; tap++)
        {
            Levels.Add(heard.AsSpan(tap), sound.AsSpan(0, sound.Length - tap), response[tap]);
        }

        return heard;
    }
}
