using System.Numerics.Tensors;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Staging;

/// <summary>
/// What lies between the air and the file: obstacles, each microphone's gain and response, and broken channels.
/// </summary>
internal sealed class RecordingChain
{
    private readonly SceneFaults faults;
    private readonly double[] gains;
    private readonly Biquad[][] responses;
    private readonly Random obstacles, damage;

    public RecordingChain(SceneSettings settings, int channelCount, Random random)
    {
        faults = settings.Faults;
        (obstacles, damage) = (random.Fork(), random.Fork());
        double spreadDb = settings.GainSpreadDb.Draw(random);
        int[] channels = [.. Enumerable.Range(0, channelCount)];
        gains = Array.ConvertAll(channels, _ => Levels.Gain(random.Uniform(-spreadDb, spreadDb)));
        random.Shuffle(channels);
        FaultyChannels = [.. channels.Take(faults.DeadChannels + faults.NoisyChannels + faults.BlockedMicrophones)];
        responses =
            Array.ConvertAll(channels, _ => faults.ResponseSpreadDb > 0 ? DrawResponse(faults.ResponseSpreadDb, random) : []);
    }

    /// <summary>The dead channels, then the noisy ones, then the blocked ones.</summary>
    public int[] FaultyChannels { get; }

    public void Obstruct(RoomRenderer renderer)
    {
        foreach (int channel in FaultyChannels.Skip(faults.DeadChannels + faults.NoisyChannels))
        {
            renderer.Obstruct(channel, Levels.Gain(obstacles.Uniform(-14, -4)), Levels.Gain(obstacles.Uniform(-34, -16)));
        }
    }

    /// <summary>Applies the gains and responses in place, alike at every call.</summary>
    public void Colour(float[][] audio)
    {
        foreach ((int m, float[] channel) in audio.Index())
        {
            Levels.Scale(channel, gains[m]);
            Array.ForEach(responses[m], filter => filter.Apply(channel));
        }
    }

    public void Damage(float[][] audio, double soundPower)
    {
        foreach (float[] channel in FaultyChannels.Take(faults.DeadChannels).Select(m => audio[m]))
        {
            Array.Clear(channel);
            AddNoise(channel, damage.Chance(0.5) ? -60 : double.NegativeInfinity);
        }

        foreach (int m in FaultyChannels.Skip(faults.DeadChannels).Take(faults.NoisyChannels))
        {
            AddNoise(audio[m], damage.Uniform(5, 20));
        }

        if (faults.ClippingDb > 0)
        {
            float limit = audio.Max(channel => Levels.Peak(channel)) * (float)Levels.Gain(-faults.ClippingDb);
            Array.ForEach(audio, channel => TensorPrimitives.Clamp(channel, -limit, limit, channel));
        }

        void AddNoise(float[] channel, double decibels) =>
            Levels.Add(channel, damage.WhiteNoise(channel.Length), Math.Sqrt(soundPower) * Levels.Gain(decibels));
    }

    private static Biquad[] DrawResponse(double spreadDb, Random random) =>
    [
        Biquad.HighPass(random.LogUniform(20, 200)),
        .. Enumerable.Range(0, 3)
            .Select(_ => Biquad.Peak(random.LogUniform(200, 7000), random.Uniform(0.5, 3), random.Uniform(-spreadDb, spreadDb))),
    ];
}
