using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Staging;

/// <summary>The coloured noise of one scene.</summary>
internal sealed class BackgroundNoise(
    SceneSettings settings, ShoeboxRoom room, Point3[] microphones, RoomRenderer renderer, Random random)
{
    private const int PlaneWaves = 96, WaveSpacingSamples = 1499, SettlingSamples = 512;

    /// <summary>Every real channel has some noise of its own.</summary>
    private const double IndependentShare = 1 / 11.0;

    private readonly double colour = settings.NoiseColour.Draw(random);

    /// <summary>Adds noise whose power, averaged over the microphones, is <paramref name="power"/>.</summary>
    public void AddTo(float[][] audio, double power, CancellationToken cancellation)
    {
        int length = audio[0].Length;
        double ownShare = settings.NoiseField == NoiseField.Independent ? 1 : IndependentShare;
        foreach (float[] channel in audio)
        {
            Levels.Add(channel, Coloured(length), Math.Sqrt(power * ownShare));
        }

        if (settings.NoiseField != NoiseField.Independent)
        {
            float[][] field = [.. audio.Select(_ => new float[length])];
            if (settings.NoiseField == NoiseField.Diffuse)
            {
                AddPlaneWaves(field);
            }
            else
            {
                var fan = Emitter.Omnidirectional(MicrophonePlan.Inside(room.Bounds.Grow(-0.2), random));
                renderer.Add(field, fan, Coloured(renderer.MemorySamples + length), renderer.MemorySamples, cancellation);
            }

            double gain = Math.Sqrt(power * (1 - ownShare) / field.Average(channel => Levels.Power(channel)));
            for (int m = 0; m < audio.Length; m++)
            {
                Levels.Add(audio[m], field[m], gain);
            }
        }
    }

    private float[] Coloured(int length) =>
        Levels.ToUnitPower(Filters.Tilt(random.WhiteNoise(SettlingSamples + length), colour)[SettlingSamples..]);

    /// <summary>Each wave is a different stretch of one long noise.</summary>
    private void AddPlaneWaves(float[][] field)
    {
        double samplesPerMetre = Acoustics.SampleRate / room.SpeedOfSound;
        int across = (int)(room.Bounds.Size.Length * samplesPerMetre) + 2;
        float[] noise = Coloured(field[0].Length + across + (PlaneWaves * WaveSpacingSamples));
        for (int wave = 0; wave < PlaneWaves; wave++)
        {
            var direction = new Point3(random.Normal(), random.Normal(), random.Normal());
            int start = (wave * WaveSpacingSamples) + random.Next(WaveSpacingSamples / 2) + (across / 2);
            for (int m = 0; m < field.Length; m++)
            {
                double ahead = direction.Dot(microphones[m] - room.Bounds.Centre) / direction.Length * samplesPerMetre;
                Levels.Add(field[m], noise.AsSpan(start + (int)Math.Round(ahead)), 1);
            }
        }
    }
}
