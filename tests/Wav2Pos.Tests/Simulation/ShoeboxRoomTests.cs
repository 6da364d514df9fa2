using System.Text.Json;
using Wav2Pos.Audio;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Tests.Simulation;

public sealed class ShoeboxRoomTests
{
    private static CancellationToken Token => TestContext.Current.CancellationToken;

    [Theory]
    [InlineData(0, 0.25)]
    [InlineData(1, 0.64)]
    public void Matches_pyroomacoustics(int index, double realT60)
    {
        using var json = JsonDocument.Parse(File.ReadAllText(Repository.Shared("reference/rooms.json")));
        JsonElement spec = json.RootElement[index];
        using var recording = Recording.Open(Repository.Shared($"reference/{spec.GetProperty("file")}"));
        float[][] expected = recording.ReadToEnd();

        var room = ShoeboxRoom.FromT60(new Box(default, Point(spec.GetProperty("size"))), spec.GetProperty("t60").GetDouble());
        Point3 source = Point(spec.GetProperty("source"));
        Point3[] microphones = [.. spec.GetProperty("microphones").EnumerateArray().Select(Point)];
        float[][] actual = room.ImpulseResponses(source, microphones, 1.5, spec.GetProperty("max_order").GetInt32(), Token);

        Assert.Equal(spec.GetProperty("energy_absorption").GetDouble(), room.Absorption.Floor, 1e-5);
        Assert.Equal(realT60, actual.Average(response => ShoeboxRoom.MeasureT60Seconds(response)), 0.1 * realT60);
        foreach ((float[] theirs, float[] ours) in expected.Zip(actual.Select(response => response[..expected[0].Length])))
        {
            Assert.InRange(Measure.Correlation(theirs[..800], ours[..800]), 0.999, 1.001);
            Assert.Equal(Measure.EnergyDb(theirs), Measure.EnergyDb(ours), 0.05);
            Assert.All(Decay.CurveDb(theirs).Zip(Decay.CurveDb(ours)), level => Assert.Equal(level.First, level.Second, 0.3));
        }

        static Point3 Point(JsonElement xyz) => new(xyz[0].GetDouble(), xyz[1].GetDouble(), xyz[2].GetDouble());
    }

    [Theory]
    [InlineData(0, -1, 2, 1.5)]
    [InlineData(1, 9, 2, 1.5)]
    [InlineData(2, 1, -2, 1.5)]
    [InlineData(3, 1, 10, 1.5)]
    [InlineData(4, 1, 2, -1.5)]
    [InlineData(5, 1, 2, 4.5)]
    public void One_hard_wall_gives_the_direct_sound_and_its_mirror_image(int face, double x, double y, double z)
    {
        double[] walls = [1, 1, 1, 1, 1, 1];
        walls[face] = 0.36;
        Point3 corner = new(-20, 7, 3), source = new(1, 2, 1.5), microphone = new(3.3, 4.1, 0.7);
        var room = new ShoeboxRoom(
            new Box(corner, corner + new Point3(5, 6, 3)),
            new WallAbsorption(walls[0], walls[1], walls[2], walls[3], walls[4], walls[5]));

        float[] response = room.ImpulseResponses(corner + source, [corner + microphone], 0.05, cancellation: Token)[0];

        Assert.All(response, (sample, n) => Assert.Equal(Pulse(source, n) + (0.8 * Pulse(new Point3(x, y, z), n)), sample, 1e-4));

        double Pulse(Point3 from, int n) =>
            FractionalDelay.WindowedSinc(n - (from.DistanceTo(microphone) * 16000 / 343), 40) / from.DistanceTo(microphone);
    }

    [Fact]
    public void Measures_the_T60_of_an_exponential_decay()
    {
        float[] response = [.. new Random(1).WhiteNoise(16000).Select((x, n) => x * (float)Math.Pow(10, -3 * n / 16000.0 / 0.5))];

        Assert.Equal(0.5, ShoeboxRoom.MeasureT60Seconds(response), 0.02);
        Assert.Equal(0, ShoeboxRoom.MeasureT60Seconds(new float[100]));
    }

    [Fact]
    public void An_impossible_T60_is_refused_with_the_possible_range()
    {
        InputException refusal = Assert.Throws<InputException>(() => ShoeboxRoom.FromT60(Box.Room(7, 8, 2.5), 0.1));

        Assert.Contains("0.121 to 5 s", refusal.Message);
        Assert.Equal(0.121, ShoeboxRoom.FromT60(Box.Room(7, 8, 2.5), 0.121).NominalT60Seconds, 1e-9);
    }

    [Fact]
    public void A_point_outside_the_room_is_refused()
    {
        var room = ShoeboxRoom.FromT60(Box.Room(4, 4, 3), 0.3);

        Assert.Throws<InputException>(() => room.ImpulseResponses(new(1, 1, 1), [new(5, 1, 1)], 0.1, cancellation: Token));
        Assert.Throws<InputException>(() =>
            room.ImpulseResponses(new(double.NaN, 1, 1), [new(2, 1, 1)], 0.1, cancellation: Token));
    }
}
