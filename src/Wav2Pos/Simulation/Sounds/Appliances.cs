namespace Wav2Pos.Simulation.Sounds;

/// <summary>Sounds that never change.</summary>
internal static class Appliances
{
    /// <summary>The noise's colour, the pitch of motor or blades, and the level of its harmonics over the noise.</summary>
    private static readonly (Interval Colour, Interval PitchHz, Interval TonesDb)[] Kinds =
    [
        (new(0.2, 1.0), new(40, 250), new(-18, -3)), // A fan.
        (new(0.6, 1.3), new(47, 60), new(-6, 3)), // A fridge.
        (new(0.0, 0.6), new(300, 1200), new(-18, -5)), // A projector.
    ];

    /// <summary>A fan, a fridge or a projector: rushing air with a resonance of its housing, and a hum or a whine.</summary>
    public static float[] Draw(Random random, int sampleCount)
    {
        (Interval colour, Interval pitchHz, Interval tonesDb) = Kinds[random.Next(Kinds.Length)];
        float[] sound = Filters.Tilt(random.WhiteNoise(sampleCount), colour.Draw(random));
        Biquad.HighPass(random.Uniform(100, 300)).Apply(sound);
        Biquad.Peak(random.LogUniform(300, 3000), random.Uniform(0.7, 2), random.Uniform(0, 8)).Apply(sound);
        float[] tones = Synthesiser.Hum(pitchHz.Draw(random), rolloff: random.Uniform(0.8, 1.8), random, sampleCount);
        Levels.Add(Levels.ToUnitPower(sound), tones, Levels.Gain(tonesDb.Draw(random)));
        return sound;
    }

    /// <summary>Mains near 50 or 60 Hz at unit power, with the strong harmonics of a dimmer or a ground loop.</summary>
    public static float[] Buzz(Random random, int sampleCount)
    {
        double hz = (random.Chance(0.5) ? 50 : 60) + random.Uniform(-0.05, 0.05);
        return Synthesiser.Hum(hz, rolloff: random.Uniform(0.3, 1), random, sampleCount);
    }
}
