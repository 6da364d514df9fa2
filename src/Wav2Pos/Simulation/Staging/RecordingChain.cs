using System.Numerics.Tensors;
using Wav2Pos.Simulation.Rendering;
using Wav2Pos.Simulation.Sounds;

namespace Wav2Pos.Simulation.Staging;

/// <summary>
/// What lies between the air and the file: obstacles, each microphone's gain and response, the wiring, and broken channels.
/// </summary>
internal sealed class RecordingChain
{
    private const int SlipSamples = 3 * Acoustics.SampleRate / 1000;

    private readonly SceneFaults faults;
    private readonly double[] gains;
    private readonly Biquad[][] responses;
    private readonly Random obstacles, damage;

    public RecordingChain(SceneSettings settings, Capsule[] capsules, Random random)
    {
        faults = settings.Faults;
        (obstacles, damage) = (random.Fork(), random.Fork());
        double spreadDb = settings.GainSpreadDb.Draw(random);
        int[] channels = [.. Enumerable.Range(0, capsules.Length)];
        gains = Array.ConvertAll(channels, _ => Levels.Gain(random.Uniform(-spreadDb, spreadDb)));
        random.Shuffle(channels);
        FaultyChannels = [.. channels.Take(faults.DeadChannels + faults.NoisyChannels + faults.BlockedMicrophones)];
        InvertedChannels = [.. channels.TakeLast(faults.InvertedChannels).Order()];
        SlippingChannels = [.. channels.SkipLast(faults.InvertedChannels).TakeLast(faults.SlippingChannels).Order()];
        responses = Array.ConvertAll<Capsule, Biquad[]>(capsules, capsule => faults.ResponseSpreadDb > 0
            ? [.. capsule.Response, .. Capsule.DrawResponse(faults.ResponseSpreadDb, random)]
            : capsule.Response);
    }

    /// <summary>The dead channels, then the noisy ones, then the blocked ones.</summary>
    public int[] FaultyChannels { get; }

    public int[] DeadChannels => [.. FaultyChannels.Take(faults.DeadChannels)];

    public int[] InvertedChannels { get; }

    public int[] SlippingChannels { get; }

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

    /// <summary>Adds the wiring's faults. What they share between channels has no delay, unlike any sound in the room.</summary>
    public void Miswire(float[][] audio, double soundPower, Random random)
    {
        int length = audio[0].Length;
        Array.ForEach(InvertedChannels, m => Levels.Scale(audio[m], -1));
        if (faults.CrosstalkDb is { } crosstalk)
        {
            double leak = Levels.Gain(crosstalk.Draw(random));
            var sum = new float[length];
            Array.ForEach(audio, channel => Levels.Add(sum, channel, 1));
            Array.ForEach(audio, channel => Levels.Scale(channel, 1 - leak));
            AddToAll(sum, leak);
        }

        if (faults.HissDb is { } hiss)
        {
            AddToAll(random.WhiteNoise(length), Math.Sqrt(soundPower) * Levels.Gain(hiss.Draw(random)));
        }

        if (faults.BuzzDb is { } buzz)
        {
            AddToAll(Appliances.Buzz(random, length), Math.Sqrt(soundPower) * Levels.Gain(buzz.Draw(random)));
        }

        void AddToAll(float[] signal, double gain) => Array.ForEach(audio, channel => Levels.Add(channel, signal, gain));
    }

    public void Damage(float[][] audio, double soundPower)
    {
        foreach (float[] channel in DeadChannels.Select(m => audio[m]))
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

        BreakMidway(audio);

        void AddNoise(float[] channel, double decibels) =>
            Levels.Add(channel, damage.WhiteNoise(channel.Length), Math.Sqrt(soundPower) * Levels.Gain(decibels));
    }

    private void BreakMidway(float[][] audio)
    {
        int middle = audio[0].Length / 2;
        foreach (float[] channel in SlippingChannels.Select(m => audio[m]))
        {
            channel.AsSpan(middle + SlipSamples).CopyTo(channel.AsSpan(middle));
            channel.AsSpan(^SlipSamples).Clear();
        }

        if (faults.RotatingChannels)
        {
            float[][] halves = Array.ConvertAll(audio, channel => channel[middle..]);
            for (int m = 0; m < audio.Length; m++)
            {
                halves[m].CopyTo(audio[(m + 1) % audio.Length], middle);
            }
        }
    }
}
