namespace Wav2Pos.Simulation.Sounds;

/// <summary>Sounds other than speech, at any level. Each is already under way at its first sample.</summary>
internal static class Synthesiser
{
    private const int TableLength = 2048;
    private const double TopHz = 7500;
    private static readonly float[] Sine = [.. Enumerable.Range(0, TableLength).Select(n => float.SinPi(2f * n / TableLength))];
    private static readonly int[] MajorScale = [0, 2, 4, 5, 7, 9, 11, 12, 14, 16];

    public static float[] Music(Random random, int sampleCount)
    {
        var sound = new float[sampleCount];
        double keyHz = random.LogUniform(110, 330), noteSeconds = random.LogUniform(0.3, 1.5);
        for (int voice = random.Next(3); voice >= 0; voice--)
        {
            double rolloff = random.Uniform(0.8, 1.8), vibrato = random.Uniform(0, 0.01), vibratoHz = random.Uniform(4.5, 6.5);
            double breath = Levels.Gain(random.Uniform(-45, -25)), rootHz = keyHz * (1 + (voice / 2.0));
            Repeat(sound, random, noteSeconds, () =>
            {
                double hz = rootHz * Math.Pow(2, MajorScale[random.Next(MajorScale.Length)] / 12.0);
                double seconds = noteSeconds * random.Uniform(0.5, 1.5);
                float[] note = Oscillate(Harmonics(hz, rolloff, random), seconds + 0.1, t =>
                    hz * (1 + (vibrato * Math.Sin(Math.Tau * vibratoHz * t))));
                Levels.Add(Levels.ToUnitPower(note), random.WhiteNoise(note.Length), breath);
                return (Fade(note, random.Uniform(0.03, 0.15), 0.1), seconds);
            });
        }

        return sound;
    }

    public static float[] Claps(Random random, int sampleCount)
    {
        double gapSeconds = random.LogUniform(0.25, 1), hz = random.LogUniform(900, 2800);
        return Repeat(new float[sampleCount], random, gapSeconds, () =>
        {
            float[] clap = random.WhiteNoise(Samples(0.06));
            double decay = Math.Exp(-1.0 / Samples(random.Uniform(0.003, 0.009))), level = random.Uniform(0.5, 1);
            for (int n = 0; n < clap.Length; n++, level *= decay)
            {
                clap[n] *= (float)level;
            }

            return (Biquad.BandPass(hz * random.Uniform(0.8, 1.2), 0.9).Apply(clap), gapSeconds * random.Uniform(0.8, 1.2));
        });
    }

    public static float[] Birds(Random random, int sampleCount)
    {
        double centreHz = random.Uniform(2800, 5200), trillHz = random.Uniform(20, 90);
        return Repeat(new float[sampleCount], random, 0.5, () =>
        {
            double seconds = random.Uniform(0.04, 0.2), trill = random.Chance(0.4) ? 0.06 : 0;
            double fromHz = centreHz * random.Uniform(0.75, 1.25), toHz = centreHz * random.Uniform(0.75, 1.25);
            float[] chirp = Oscillate(Sine, seconds, t =>
                double.Lerp(fromHz, toHz, t / seconds) * (1 + (trill * Math.Sin(Math.Tau * trillHz * t))));
            return (Fade(chirp, 0.008, seconds / 2),
                seconds + (random.Chance(0.2) ? random.Uniform(0.3, 0.9) : random.Uniform(0.02, 0.1)));
        });
    }

    public static float[] Machine(Random random, int sampleCount)
    {
        double hz = random.LogUniform(25, 200), pulseHz = random.Uniform(3, 30), depth = random.Uniform(0, 0.7);
        float[] sound = Levels.ToUnitPower(Filters.Tilt(random.WhiteNoise(sampleCount), random.Uniform(0.3, 1.5)));
        float[] pulse = Oscillate(Sine, Seconds(sampleCount), _ => pulseHz);
        for (int n = 0; n < sound.Length; n++)
        {
            sound[n] *= 1 + ((float)depth * pulse[n]);
        }

        float[] hum = Oscillate(Harmonics(hz, random.Uniform(0.5, 1.2), random), Seconds(sampleCount), t =>
            hz * (1 + (0.003 * Math.Sin(3 * t))));
        Levels.Add(sound, Levels.ToUnitPower(hum), Levels.Gain(random.Uniform(-5, 15)));
        return sound;
    }

    public static float[] Beacon(Random random, int sampleCount)
    {
        double seconds = random.Uniform(0.01, 0.05), periodSeconds = random.Uniform(0.5, 1.5);
        double fromHz = random.Uniform(500, 2500), toHz = random.Uniform(4000, TopHz);
        float[] pulse = Fade(Oscillate(Sine, seconds, t => double.Lerp(fromHz, toHz, t / seconds)), 0.002, 0.002);
        return Repeat(new float[sampleCount], random, periodSeconds, () => (pulse, periodSeconds));
    }

    public static float[] Tone(Random random, int sampleCount)
    {
        double hz = random.LogUniform(200, 4000);
        return Oscillate(Sine, Seconds(sampleCount), _ => hz);
    }

    /// <summary>A steady pitch at unit power, with harmonics through the whole band.</summary>
    public static float[] Hum(double hz, double rolloff, Random random, int sampleCount) =>
        Levels.ToUnitPower(Oscillate(Harmonics(hz, rolloff, random, most: int.MaxValue), Seconds(sampleCount), _ => hz));

    public static int Samples(double seconds) => (int)Math.Round(seconds * Acoustics.SampleRate);

    /// <summary>Ramps the two ends in place.</summary>
    public static float[] Fade(float[] sound, double attackSeconds, double releaseSeconds)
    {
        float rise = 1f / Samples(attackSeconds), fall = 1f / Samples(releaseSeconds);
        for (int n = 0; n < sound.Length; n++)
        {
            sound[n] *= float.MinNative(1, n * rise) * float.MinNative(1, (sound.Length - n) * fall);
        }

        return sound;
    }

    private static double Seconds(int sampleCount) => (double)sampleCount / Acoustics.SampleRate;

    /// <summary>
    /// Adds one event after another, the first up to <paramref name="headStartSeconds"/> before the sound begins.
    /// </summary>
    private static float[] Repeat(
        float[] sound, Random random, double headStartSeconds, Func<(float[] Event, double SecondsToNext)> next)
    {
        for (int start = -random.Next(Samples(headStartSeconds)); start < sound.Length;)
        {
            (float[] part, double seconds) = next();
            Levels.Add(sound.AsSpan(Math.Max(0, start)), part.AsSpan(Math.Clamp(-start, 0, part.Length)), 1);
            start += Samples(seconds);
        }

        return sound;
    }

    /// <summary>One period of a note whose harmonics fall as 1 / k^rolloff, unevenly, and stay within the band.</summary>
    private static float[] Harmonics(double hz, double rolloff, Random random, int most = 64)
    {
        var period = new float[TableLength];
        for (int k = 1; k * hz < TopHz && k <= most; k++)
        {
            float amplitude = (float)(random.Uniform(0.3, 1) / Math.Pow(k, rolloff));
            for (int n = 0, phase = random.Next(TableLength); n < period.Length; n++, phase += k)
            {
                period[n] += amplitude * Sine[phase % TableLength];
            }
        }

        return period;
    }

    /// <summary>Plays a period at a frequency that is a function of the time in seconds, asked every 0.5 ms.</summary>
    private static float[] Oscillate(float[] period, double seconds, Func<double, double> hz)
    {
        var sound = new float[Samples(seconds)];
        double phase = 0, step = 0;
        for (int n = 0; n < sound.Length; n++)
        {
            step = n % 8 == 0 ? hz(Seconds(n)) * TableLength / Acoustics.SampleRate : step;
            int index = (int)phase;
            sound[n] = float.Lerp(period[index], period[(index + 1) % TableLength], (float)(phase - index));
            phase += phase + step < TableLength ? step : step - TableLength;
        }

        return sound;
    }
}
