using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;
using Wav2Pos.Simulation.Sounds;

namespace Wav2Pos.Simulation.Staging;

/// <summary>Separate sounds in a room, heard through its image sources.</summary>
internal static class IndoorEvents
{
    /// <summary>
    /// The walls reflect 70 to 90 % of the amplitude, and the air takes half a dB a metre, less than it really does.
    /// </summary>
    public static EventPlan Bats(Random random, double seconds)
    {
        const int Rate = 192_000;
        const double CallsPerSecond = 11, FlightSpeed = 3;
        var room = Box.Room(random.Uniform(4, 6), random.Uniform(3.5, 4.5), random.Uniform(2.3, 3));
        Point3[] microphones = OnWalls(random, room, 7);
        double phase = random.Uniform(0, Math.Tau);
        Emission Call(int index)
        {
            double time = 0.1 + ((index + random.Uniform(-0.1, 0.1)) / CallsPerSecond);
            double angle = phase + (time * FlightSpeed / (0.3 * room.Size.X));
            var loop =
                new Point3(0.3 * room.Size.X * Math.Cos(angle), 0.3 * room.Size.Y * Math.Sin(angle), 0.5 * Math.Sin(1.7 * angle));
            return new Emission(time, room.Centre + loop, Scaled(Calls.Sweep(Rate, 0.004, 80_000, 30_000), random));
        }

        Emission[] calls = [.. Enumerable.Range(0, (int)((seconds - 0.15) * CallsPerSecond)).Select(Call)];
        double absorption = 1 - Math.Pow(random.Uniform(0.7, 0.9), 2);
        return new EventPlan(Rate, seconds, microphones, calls)
        {
            Room = room,
            SurveyMetres = 0.002,
            Noise = random.LogUniform(0.003, 0.03),
            Responses = source => Responses(room, absorption, source, microphones, Rate, 0.12, airDbPerMetre: 0.5),
        };
    }

    /// <summary>The reverberation time is 0.5 to 0.9 s.</summary>
    public static EventPlan Claps(Random random, double seconds)
    {
        const int Rate = 48_000;
        var room = Box.Room(random.Uniform(5, 10), random.Uniform(4, 7), random.Uniform(2.6, 3.5));
        Point3[] microphones = OnWalls(random, room, 6);
        List<Emission> claps = [];
        for (double time = 0.3; time < seconds - 0.2; time += random.Uniform(0.35, 1.2))
        {
            var place = new Point3(
                random.Uniform(0.7, room.Size.X - 0.7), random.Uniform(0.7, room.Size.Y - 0.7), random.Uniform(0.8, 1.9));
            float[] clap = Calls.Bang(random, Rate, random.Uniform(0.002, 0.008), random.Uniform(1000, 3000));
            claps.Add(new Emission(time, place, Scaled(clap, random)));
        }

        double t60 = random.Uniform(0.5, 0.9);
        double absorption = ShoeboxRoom.ShortestT60Seconds(room, Acoustics.DefaultSpeedOfSound) / t60;
        return new EventPlan(Rate, seconds, microphones, [.. claps])
        {
            Room = room,
            SurveyMetres = 0.005,
            Noise = random.LogUniform(0.0005, 0.005),
            Responses = source => Responses(room, absorption, source, microphones, Rate, 0.8 * t60, airDbPerMetre: 0.05),
        };
    }

    private static float[] Scaled(float[] samples, Random random)
    {
        float gain = (float)random.LogUniform(0.5, 1);
        return Array.ConvertAll(samples, sample => gain * sample);
    }

    /// <summary>Around the room, 10 to 40 cm from the walls, low and high by turns.</summary>
    private static Point3[] OnWalls(Random random, Box room, int count) =>
    [
        .. Enumerable.Range(0, count).Select(index =>
        {
            (double sin, double cos) = Math.SinCos(Math.Tau * (index + random.Uniform(0, 0.6)) / count);
            double toWall = 0.5 / Math.Max(Math.Abs(sin), Math.Abs(cos));
            double height = room.Size.Z * (index % 2 == 0 ? random.Uniform(0.1, 0.35) : random.Uniform(0.6, 0.9));
            var onWall = new Point3(room.Size.X * (0.5 + (toWall * cos)), room.Size.Y * (0.5 + (toWall * sin)), height);
            return room.Grow(-random.Uniform(0.1, 0.4)).Clamp(onWall);
        }),
    ];

    /// <summary>
    /// Responses are worked out at 16 kHz. Those of a room k times as large are this room's at k times that rate.
    /// </summary>
    private static Response[] Responses(
        Box room, double absorption, Point3 source, Point3[] microphones, int rate, double seconds, double airDbPerMetre)
    {
        double scale = (double)rate / Acoustics.SampleRate;
        var enlarged = new ShoeboxRoom(new Box(default, room.Max * scale), new WallAbsorption(absorption));
        double perSample = Levels.Gain(-airDbPerMetre * Acoustics.DefaultSpeedOfSound / rate);
        Response Towards(Point3 microphone)
        {
            float[] response =
                ExactResponse.Compute(enlarged, source * scale, microphone * scale, (int)(seconds * rate), 1000, default);
            double gain = scale;
            for (int n = 0; n < response.Length; n++, gain *= perSample)
            {
                response[n] *= (float)gain;
            }

            // Images all have one sign, so they pile up near 0 Hz as real echoes do not.
            return new Response(0, Biquad.HighPass(40).Apply(response));
        }

        return [.. microphones.Select(Towards)];
    }
}
