namespace Wav2Pos.Simulation.Staging;

/// <summary>The coloured noise of one scene. Powers are averaged over the microphones.</summary>
internal sealed class BackgroundNoise(SceneSettings settings, Studio studio, Random random)
{
    private const int SettlingSamples = 512;

    /// <summary>Every real channel has some noise of its own.</summary>
    private const double IndependentShare = 1 / 11.0;

    private readonly double colour = settings.NoiseColour.Draw(random);

    /// <summary>Adds the noise that the signal-to-noise ratio counts.</summary>
    public void AddTo(float[][] audio, double power, CancellationToken cancellation)
    {
        int length = audio[0].Length;
        double ownShare = settings.NoiseField == NoiseField.Independent ? 1 : IndependentShare;
        double ownPower = power * ownShare / studio.Capsules.Average(capsule => capsule.NoisePower);
        foreach ((float[] channel, Capsule capsule) in audio.Zip(studio.Capsules))
        {
            Levels.Add(channel, Coloured(length, colour + capsule.NoiseTilt), Math.Sqrt(ownPower * capsule.NoisePower));
        }

        if (settings.NoiseField != NoiseField.Independent)
        {
            float[][] field = settings.NoiseField == NoiseField.Diffuse
                ? DiffuseField.Coarse(studio, Coloured, length, random)
                : studio.Play(MicrophonePlan.Inside(studio.Room.Bounds.Grow(-0.2), random), Coloured, length, cancellation);
            Levels.AddAtPower(audio, field, power * (1 - ownShare));
        }
    }

    /// <summary>Adds diffuse noise that is true even for microphones a centimetre apart.</summary>
    public void AddRoomNoise(float[][] audio, double power) =>
        Levels.AddAtPower(audio, DiffuseField.Fine(studio, Coloured, audio[0].Length, random), power);

    private float[] Coloured(int length) => Coloured(length, colour);

    private float[] Coloured(int length, double exponent) =>
        Levels.ToUnitPower(Filters.Tilt(random.WhiteNoise(SettlingSamples + length), exponent)[SettlingSamples..]);
}
