using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation;

/// <summary>The random draws that <see cref="Random"/> lacks.</summary>
internal static class Draws
{
    /// <summary>Seeded generators start alike for neighbouring seeds, so the seed is scrambled first.</summary>
    public static Random Seeded(int seed) => new((int)(Scramble((uint)seed) >> 33));

    /// <summary>An unrelated seed for each step of a seeded run.</summary>
    public static int SeedOf(int seed, int step) => (int)(Scramble(0, state: ((ulong)(uint)seed << 32) | (uint)step) >> 33);

    /// <summary>A generator of its own, so that what one part of a scene draws never shifts the draws of another.</summary>
    public static Random Fork(this Random random) => Seeded(random.Next());

    public static double Uniform(this Random random, double min, double max) => min + ((max - min) * random.NextDouble());

    public static double LogUniform(this Random random, double min, double max) => min * Math.Pow(max / min, random.NextDouble());

    public static bool Chance(this Random random, double probability) => random.NextDouble() < probability;

    public static double Normal(this Random random) =>
        Math.Sqrt(-2 * Math.Log(1 - random.NextDouble())) * Math.Cos(Math.Tau * random.NextDouble());

    public static Point3 NormalPoint(this Random random) => new(random.Normal(), random.Normal(), random.Normal());

    /// <summary>A unit vector.</summary>
    public static Point3 Direction(this Random random)
    {
        Point3 point = random.NormalPoint();
        return point / point.Length;
    }

    /// <summary>
    /// White noise of unit power. Each sample sums four uniform draws, which is Gaussian enough and far quicker.
    /// </summary>
    public static float[] WhiteNoise(this Random random, int sampleCount)
    {
        const float Mean = 2 * 65535f, Deviation = 37837.2f;
        ulong counter = (ulong)random.NextInt64();
        var noise = new float[sampleCount];
        for (int n = 0; n < noise.Length; n++)
        {
            ulong bits = Scramble(counter++);
            noise[n] =
                ((ushort)bits + (ushort)(bits >> 16) + (ushort)(bits >> 32) + (ushort)(bits >> 48) - Mean) * (1 / Deviation);
        }

        return noise;
    }

    /// <summary>The SplitMix64 generator's output at a given step from a given state.</summary>
    private static ulong Scramble(ulong step, ulong state = 0)
    {
        ulong z = state + ((step + 1) * 0x9E3779B97F4A7C15);
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
