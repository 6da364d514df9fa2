namespace Wav2Pos.Simulation.Sounds;

/// <summary>Short sounds at any rate, with peaks near 1.</summary>
internal static class Calls
{
    /// <summary>A tone that glides from one frequency to another, and fades in and out.</summary>
    public static float[] Sweep(int rate, double seconds, double fromHz, double toHz, double vibratoHz = 0)
    {
        var samples = new float[(int)(seconds * rate)];
        double phase = 0;
        for (int n = 0; n < samples.Length; n++)
        {
            double share = (n + 0.5) / samples.Length;
            phase += Math.Tau * (double.Lerp(fromHz, toHz, share) + (vibratoHz * Math.Sin(Math.Tau * 60 * n / rate))) / rate;
            samples[n] = (float)(Math.Sin(phase) * Math.Min(1, 2 * double.SinPi(share)));
        }

        return samples;
    }

    /// <summary>One to three whistled syllables between 2 and 8 kHz.</summary>
    public static float[] Bird(Random random, int rate)
    {
        double pitch = random.Uniform(2800, 6000);
        double Near() => pitch * random.Uniform(0.7, 1.3);
        float[] Syllable(int index) =>
        [
            .. new float[index == 0 ? 0 : (int)(random.Uniform(0.01, 0.04) * rate)],
            .. Sweep(rate, random.Uniform(0.05, 0.15), Near(), Near(), random.Uniform(0, 250)),
        ];
        return [.. Enumerable.Range(0, random.Next(1, 4)).SelectMany(Syllable)];
    }

    /// <summary>Noise that starts at once and dies away, with less treble above a frequency: a clap, or a muzzle blast.</summary>
    public static float[] Bang(Random random, int rate, double decaySeconds, double cornerHz)
    {
        float[] samples = random.WhiteNoise((int)(5 * decaySeconds * rate));
        double pole = Math.Exp(-Math.Tau * cornerHz / rate), state = 0;
        for (int n = 0; n < samples.Length; n++)
        {
            state = (pole * state) + (Math.Sqrt(1 - (pole * pole)) * samples[n]);
            samples[n] = (float)(0.5 * state * Math.Exp(-n / (decaySeconds * rate)));
        }

        return samples;
    }
}
