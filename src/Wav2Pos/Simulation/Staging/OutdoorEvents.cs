using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Sounds;

namespace Wav2Pos.Simulation.Staging;

/// <summary>
/// Separate sounds outdoors. Each way has a first arrival, which may be shadowed and late, then echoes and scatter.
/// </summary>
internal static class OutdoorEvents
{
    /// <summary>Calls come every two or three seconds from perches up to 15 m high, a fifth of them outside the grid.</summary>
    public static EventPlan Birds(Random random, double seconds)
    {
        const int Rate = 48_000;
        const double Spacing = 35;
        Point3 Station(int index) => new(
            (Spacing * (index % 3)) + random.Uniform(-4, 4),
            (Spacing * (index / 3)) + random.Uniform(-4, 4),
            random.Uniform(1, 5));
        Point3[] microphones = [.. Enumerable.Range(0, 8).Select(Station)];
        List<Emission> calls = [];
        for (double time = 0.5; time < seconds - 0.9; time += random.Uniform(0.3, 4.5))
        {
            double beyond = random.Chance(0.2) ? 50 : 0;
            double Along() => random.Uniform(-beyond, (2 * Spacing) + beyond);
            calls.Add(new Emission(time, new Point3(Along(), Along(), random.Uniform(1, 15)), Calls.Bird(random, Rate)));
        }

        var wood = new Terrain(
            random, Rate, WindSpeed: 1.5, LossDbPerMetre: 0.1, MostShadowDb: 10, DetourShare: 0.003, ScatterSeconds: 0.05);
        return new EventPlan(Rate, seconds, microphones, [.. calls])
        {
            SurveyMetres = random.LogUniform(0.05, 1),
            Noise = random.LogUniform(0.0005, 0.004),
            Responses = source => [.. microphones.Select(microphone => wood.Between(source, microphone, echoCount: 4))],
        };
    }

    /// <summary>Shots are fired 1.5 m above z = 0, and heard from roofs 100 to 450 m from the middle of the town.</summary>
    public static EventPlan Shots(Random random, double seconds)
    {
        const int Rate = 12_000;
        int count = random.Next(4, 7);
        Point3 Roof(int index)
        {
            (double sin, double cos) = Math.SinCos(Math.Tau * (index + random.Uniform(0, 0.8)) / count);
            return (new Point3(cos, sin, 0) * random.Uniform(100, 450)) with { Z = random.Uniform(8, 40) };
        }

        Point3[] microphones = [.. Enumerable.Range(0, count).Select(Roof)];
        List<Emission> shots = [];
        for (double time = 0.5; time < Math.Max(1, seconds - 4); time += random.Uniform(4, 6))
        {
            var place = new Point3(random.Uniform(-150, 150), random.Uniform(-150, 150), 1.5);
            double interval = random.Uniform(0.25, 0.9);
            for (int left = random.Chance(0.5) ? 3 : 1; left > 0 && time < seconds; left--)
            {
                shots.Add(new Emission(time, place, Calls.Bang(random, Rate, 0.002, 600)));
                time += interval * random.Uniform(0.9, 1.1);
            }
        }

        var town = new Terrain(
            random, Rate, WindSpeed: 2.5, LossDbPerMetre: 0.02, MostShadowDb: 18, DetourShare: 0.015, ScatterSeconds: 0.25);
        return new EventPlan(Rate, seconds, microphones, [.. shots])
        {
            SurveyMetres = random.Uniform(1, 4),
            Noise = random.LogUniform(3e-6, 3e-5),
            Responses = source => [.. microphones.Select(microphone => town.Between(source, microphone, echoCount: 8))],
        };
    }

    /// <param name="Random">Draws the weather, and the seed of every way.</param>
    /// <param name="Rate">In Hz.</param>
    /// <param name="WindSpeed">Its standard deviation along each axis, in m/s.</param>
    /// <param name="LossDbPerMetre">Beyond spherical spreading.</param>
    /// <param name="MostShadowDb">What the first arrival may lose to obstacles.</param>
    /// <param name="DetourShare">How much longer the most shadowed way may be.</param>
    /// <param name="ScatterSeconds">The time in which the scattered sound's amplitude falls to 1/e.</param>
    private sealed record Terrain(
        Random Random, int Rate, double WindSpeed, double LossDbPerMetre, double MostShadowDb, double DetourShare,
        double ScatterSeconds)
    {
        private readonly Point3 wind = (Random.NormalPoint() * WindSpeed) with { Z = 0 };
        private readonly int seed = Random.Next();

        /// <summary>The same two places always give the same response, as for the shots of a burst.</summary>
        public Response Between(Point3 source, Point3 microphone, int echoCount)
        {
            double metres = source.DistanceTo(microphone);
            Random random = Draws.Seeded(Draws.SeedOf(seed, (int)(1e4 * metres)));
            double shadow = Math.Pow(random.NextDouble(), 2), open = Levels.Gain(-LossDbPerMetre * metres) / metres;
            double speed = Acoustics.DefaultSpeedOfSound + (wind.Dot(microphone - source) / metres);

            // The scatter holds from a quarter of the energy of an open way to as much as it.
            float[] response = random.WhiteNoise((int)(6 * ScatterSeconds * Rate));
            double scatter = open * random.LogUniform(0.5, 1) / Math.Sqrt(ScatterSeconds * Rate / 2);
            double fall = Math.Exp(-1 / (ScatterSeconds * Rate)), riseSamples = 0.1 * ScatterSeconds * Rate;
            for (int n = 0; n < response.Length; n++, scatter *= fall)
            {
                response[n] *= (float)(scatter * Math.Min(1, n / riseSamples));
            }

            response[0] += (float)(open * Levels.Gain(-shadow * MostShadowDb));
            for (int echo = 0; echo < echoCount; echo++)
            {
                double later = ScatterSeconds * random.LogUniform(0.01, 4);
                response[(int)(later * Rate)] += (float)(open * random.Uniform(-0.6, 0.6) * metres / (metres + (later * speed)));
            }

            return new Response((int)Math.Round(metres * (1 + (shadow * DetourShare)) / speed * Rate), response);
        }
    }
}
