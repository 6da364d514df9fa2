using Wav2Pos.Audio;
using Wav2Pos.Events;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Events;

/// <summary>Sweeps in free space, worked out sample by sample, so that they owe nothing to the simulator.</summary>
internal sealed class OpenField(int rate, double seconds, params Point3[] microphones)
{
    public static readonly Point3[] Wood =
        [new(0, 0, 1), new(40, 0, 6), new(40, 40, 1), new(0, 40, 8), new(20, 20, 2), new(20, -10, 12)];

    public float[][] Audio { get; } =
        [.. microphones.Select((_, seed) => Array.ConvertAll(new Random(seed).WhiteNoise((int)(rate * seconds)), x => x / 5000))];

    public MicrophoneArray Microphones { get; init; } = new(microphones);

    /// <summary>Adds a sweep whose peak is 0.3 at the nearest microphone, in some channels or else in all.</summary>
    public OpenField Add(double time, Point3 source, double length, double fromHz, double toHz, params int[] channels)
    {
        double nearest = microphones.Min(source.DistanceTo);
        foreach (int channel in channels.Length > 0 ? channels : Enumerable.Range(0, microphones.Length))
        {
            double range = source.DistanceTo(microphones[channel]), arrival = time + (range / Acoustics.DefaultSpeedOfSound);
            for (int n = (int)(arrival * rate) + 1; n < (arrival + length) * rate; n++)
            {
                double t = ((double)n / rate) - arrival, turns = t * double.Lerp(fromHz, toHz, 0.5 * t / length);
                Audio[channel][n] += (float)(0.3 * nearest / range * double.SinPi(t / length) * double.SinPi(2 * turns));
            }
        }

        return this;
    }

    public List<SoundEvent> Locate(EventOptions? options = null)
    {
        using var recording = Recording.FromSamples(Audio, rate);
        return [.. new EventLocator(Microphones, options).Locate(recording)];
    }
}
