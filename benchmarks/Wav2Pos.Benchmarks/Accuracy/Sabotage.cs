using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Accuracy;

/// <summary>A scene to damage, the same way for the same scene. Each method returns the channels to blame.</summary>
internal sealed class Sabotage
{
    private readonly Scene scene;
    private readonly Random random;
    private readonly int victim;

    public Sabotage(Scene scene)
    {
        (this.scene, random) = (scene, new Random((int)(1e6 * scene.SnrDb)));
        (Positions, victim) =
            ([.. scene.Microphones.Select(microphone => microphone.Position!.Value)], random.Next(scene.Audio.Length));
        (Audio, Options) = ([.. scene.Audio], new LocatorOptions { Bounds = scene.Room });
    }

    public float[][] Audio { get; }

    public Point3[] Positions { get; }

    public LocatorOptions Options { get; private set; }

    public int[] Swap()
    {
        int other = (victim + random.Next(1, Audio.Length)) % Audio.Length;
        (Audio[victim], Audio[other]) = (Audio[other], Audio[victim]);
        return [victim, other];
    }

    public int[] Move(double metres)
    {
        Point3 start = Positions[victim];
        Positions[victim] = Enumerable.Range(0, 1000)
            .Select(_ => new Point3(random.Normal(), random.Normal(), random.Normal()))
            .Select(way => start + (way * (metres / way.Length))).First(scene.Room.Contains);
        return [victim];
    }

    public int[] StartLate(double leastSeconds, double mostSeconds)
    {
        int lost = (int)(Acoustics.SampleRate * random.LogUniform(leastSeconds, mostSeconds));
        Audio[victim] = [.. Audio[victim][lost..], .. new float[lost]];
        return [victim];
    }

    /// <summary>Reads the channel at other instants, through a windowed sinc.</summary>
    public int[] Drift(double share)
    {
        const int Taps = 8;
        float[] old = Audio[victim];
        Audio[victim] = [.. Enumerable.Range(0, old.Length).Select(n => n / (1 + share)).Select(at => (float)Enumerable
            .Range((int)at - Taps + 1, 2 * Taps).Where(tap => tap >= 0 && tap < old.Length)
            .Sum(tap => old[tap] * (tap == at ? 1 : double.SinPi(tap - at) / (Math.PI * (tap - at))) * Math.Pow(
                double.CosPi((tap - at) / (2 * Taps)), 2)))];
        return [victim];
    }

    public int[] MisstateSpeed(double share)
    {
        Options = Options with { SpeedOfSound = scene.SpeedOfSound * (1 + (random.Chance(0.5) ? share : -share)) };
        return [];
    }

    /// <summary>Up to half of the channels lose 3 ms.</summary>
    public int[] LoseSamples()
    {
        const int Lost = 48;
        int at = Midway();
        int[] victims = [.. Enumerable.Range(0, Audio.Length).OrderBy(_ => random.Next()).Take(random.Next(1, Audio.Length / 2))];
        Array.ForEach(victims, one => Audio[one] = [.. Audio[one][..at], .. Audio[one][(at + Lost)..], .. new float[Lost]]);
        return victims;
    }

    public int[] Rotate()
    {
        (int at, int rows) = (Midway(), random.Next(1, Audio.Length));
        Replace(channel => [.. scene.Audio[channel][..at], .. scene.Audio[(channel + rows) % Audio.Length][at..]]);
        return [.. Enumerable.Range(0, Audio.Length)];
    }

    public int[] ReplaceWithNoise() => Replace(channel => random.WhiteNoise(Audio[channel].Length));

    /// <summary>Each channel keeps another part of the take, so that no two share a sound.</summary>
    public int[] ReplaceWithOtherTakes() => Replace(channel => scene.Audio[channel].Chunk(scene.Audio[0].Length / Audio.Length)
        .ElementAt(channel));

    public int[] Invert()
    {
        Audio[victim] = Array.ConvertAll(Audio[victim], sample => -sample);
        return [victim];
    }

    private int Midway() => (int)(random.Uniform(0.3, 0.7) * Audio[0].Length);

    private int[] Replace(Func<int, float[]> channelOf)
    {
        Enumerable.Range(0, Audio.Length).Select(channelOf).ToArray().CopyTo(Audio, 0);
        return [];
    }
}
