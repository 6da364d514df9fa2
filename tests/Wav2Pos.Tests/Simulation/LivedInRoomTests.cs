using Wav2Pos.Geometry;
using Wav2Pos.Simulation;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Tests.Simulation;

public sealed class LivedInRoomTests
{
    private const double SamplesPerMetre = 16000 / 343.0;
    private static readonly ShoeboxRoom OpenAir = new(Box.Room(8, 8, 4), new WallAbsorption(1));
    private static readonly SceneSettings Short =
        new() { Seconds = 1, MicrophoneCount = 4, LivedIn = true, KeepCleanAudio = true };

    [Theory]
    [InlineData(0, 1)]
    [InlineData(60, 0.75)]
    [InlineData(90, 0.5)]
    [InlineData(180, 0)]
    public void A_cardioid_has_the_textbook_pattern(double degrees, double gain)
    {
        Point3 microphone = new(4, 4, 2);
        Point3 source = microphone + new Point3(double.CosPi(degrees / 180), double.SinPi(degrees / 180), 0);
        PolarPattern[] patterns = [new(new Point3(1, 0, 0), 0.5), default];

        float[][] heard = new RoomRenderer(OpenAir, [microphone, microphone], 0, new Random(1), patterns)
            .ImpulseResponses(source, 2);

        Assert.Equal(gain, Math.Sqrt(Levels.Power(heard[0]) / Levels.Power(heard[1])), 1e-3);
    }

    [Fact]
    public void A_cardioid_that_points_at_the_floor_hears_the_floors_echo_and_not_the_source_above()
    {
        var room = new ShoeboxRoom(Box.Room(8, 8, 4), new WallAbsorption(1, 1, 1, 1, 0.19, 1));
        var renderer = new RoomRenderer(room, [new(4, 4, 1)], 0, new Random(1), [new(new Point3(0, 0, -1), 0.5)]);

        float[] heard = renderer.ImpulseResponses(new Point3(4, 4, 3), 1)[0];

        Assert.Equal(0, AmplitudeAt(heard, metres: 2), 0.002);
        Assert.Equal(0.9 / 4, AmplitudeAt(heard, metres: 4), 0.01);
    }

    [Fact]
    public void A_piece_of_furniture_echoes_as_a_hard_ball_does()
    {
        Point3 source = new(2, 1, 2), ball = new(2, 5, 2), microphone = new(5, 1, 2);
        var renderer = new RoomRenderer(OpenAir, [microphone], 0, new Random(1), furniture: new([new(ball, 0.5)], seed: 1));

        float[] heard = renderer.ImpulseResponses(source, 1)[0];

        Assert.Equal(1 / 3.0, AmplitudeAt(heard, metres: 3), 0.01);
        Assert.InRange(AmplitudeAt(heard, metres: 4 + 5) / (0.5 / 2 / (4 * 5)), 0.85, 1);
    }

    [Fact]
    public void Furniture_in_the_way_takes_more_treble_than_bass()
    {
        Point3[] microphones = [new(7, 4, 2), new(4, 7, 2)];
        var furniture = new Furniture([new(new Point3(5.5, 4, 2), 0.3)], seed: 1);

        float[][] heard = new RoomRenderer(OpenAir, microphones, 0, new Random(1), furniture: furniture)
            .ImpulseResponses(new Point3(4, 4, 2), 2);

        // The shadow leaves 0.6 and 0.12 of the direct sound, and the piece's own echo adds 0.1 and 0.2.
        Assert.Equal(20 * Math.Log10(0.6 + 0.1), ShadowDb(200), 1.0);
        Assert.Equal(20 * Math.Log10(0.12 + 0.2), ShadowDb(5000), 1.0);

        double ShadowDb(double hz) => Measure.EnergyDb(Measure.Band(heard[0], hz)) - Measure.EnergyDb(Measure.Band(heard[1], hz));
    }

    [Fact]
    public void Furniture_keeps_the_reverberation_time_and_makes_the_echoes_denser()
    {
        var room = ShoeboxRoom.FromT60(Box.Room(6, 5, 3), 0.5);
        Point3[] microphones = [new(1, 1, 1), new(5, 4, 2), new(0.5, 4.2, 2.4), new(4.4, 0.6, 0.8)];

        float[][] bare = Respond(null), furnished = Respond(new Furniture([], seed: 1));

        Assert.InRange(furnished.Average(one => Decay.T60Seconds(one)) / bare.Average(one => Decay.T60Seconds(one)), 0.9, 1.1);
        Assert.InRange(furnished.Average(Kurtosis) / bare.Average(Kurtosis), 0, 0.9);

        float[][] Respond(Furniture? furniture) =>
            new RoomRenderer(room, microphones, 0, new Random(2), furniture: furniture).ImpulseResponses(new(3, 2.2, 1.6), 4);

        // Of the echoes from 20 to 45 ms, where most of the third order arrives. Sparse ones are spiky.
        static double Kurtosis(float[] response) =>
            response[320..720].Average(x => Math.Pow(x, 4)) / Math.Pow(Levels.Power(response.AsSpan(320..720)), 2);
    }

    [Fact]
    public void Moving_in_keeps_the_walls_the_walk_and_the_signal_to_noise_ratio()
    {
        SceneSettings settings = Short with { MicrophoneCount = 8, SnrDb = 15 };
        Scene bare = Scenes.Make(settings with { LivedIn = false }), lived = Scenes.Make(settings);

        Assert.Equal(bare.Truth, lived.Truth);
        Assert.Equal(bare.TruePositions, lived.TruePositions);
        Assert.All(bare.Audio.Zip(lived.Audio, Measure.Correlation), likeness => Assert.InRange(likeness, -0.9, 0.9));
        Assert.Equal(SnrDb(bare), SnrDb(lived), 2.0);
        Assert.InRange(Noises(lived).Max() - Noises(lived).Min(), 6, 25);

        static double[] Noises(Scene scene) =>
            [.. scene.Audio.Zip(scene.CleanAudio!, (a, b) => Measure.EnergyDb(Measure.Difference(a, b)))];
        static double SnrDb(Scene scene) =>
            scene.CleanAudio!.Average(channel => Measure.EnergyDb(channel)) - Noises(scene).Average();
    }

    [Fact]
    public void A_studio_keeps_its_room_furniture_and_microphones_while_the_takes_differ()
    {
        SceneSettings studio = Short with { StudioSeed = 7 };
        Scene first = Scenes.Make(studio, seed: 1), second = Scenes.Make(studio, seed: 2);

        Assert.Equal(first.TruePositions, second.TruePositions);
        Assert.NotEqual(first.Truth[0].Position, second.Truth[0].Position);
        Assert.NotEqual(first.Room, Scenes.Make(studio with { StudioSeed = 8 }).Room);

        // With no source the click is rendered at the room's centre, so its decay tells whether anything has moved.
        SceneSettings empty = studio with { SourceCount = 0 };
        Assert.Equal(Scenes.Make(empty, seed: 1).MeasuredT60Seconds, Scenes.Make(empty, seed: 2).MeasuredT60Seconds);
    }

    private static double AmplitudeAt(float[] response, double metres) =>
        Math.Sqrt(40 * Levels.Power(response.AsSpan((int)(metres * SamplesPerMetre) - 20, 40)));
}
