namespace Wav2Pos.Simulation.Sounds;

/// <summary>One random voice saying random syllables, as a pulse source through moving formants.</summary>
internal sealed class SpeechSynthesiser
{
    /// <summary>Pitch and formants hold for 5 ms.</summary>
    private const int Hop = 80;

    /// <summary>The first three formants, in Hz, of the vowels of beet, bit, bet, bat, father, bought, boot and bird.</summary>
    private static readonly double[][] Vowels =
    [
        [270, 2290, 3010], [390, 1990, 2550], [530, 1840, 2480], [660, 1720, 2410],
        [730, 1090, 2440], [570, 840, 2410], [300, 870, 2240], [490, 1350, 1690],
    ];

    private static readonly double[] UpperFormants = [3500, 4500, 5500];

    private readonly Random random;
    private readonly List<float> output = [];
    private readonly double basePitchHz, tractScale;

    private SpeechSynthesiser(Random random)
    {
        this.random = random;
        basePitchHz = random.LogUniform(90, 240);
        tractScale = Math.Pow(basePitchHz / 110, 0.22);
    }

    public static float[] Babble(Random random, int sampleCount)
    {
        var voice = new SpeechSynthesiser(random);
        int skip = random.Next(Acoustics.SampleRate / 2);
        while (voice.output.Count < skip + sampleCount)
        {
            voice.Phrase();
        }

        return [.. voice.output.GetRange(skip, sampleCount)];
    }

    private void Phrase()
    {
        int syllables = random.Next(4, 13);
        for (int syllable = 0; syllable < syllables; syllable++)
        {
            double consonant = random.NextDouble();
            if (consonant < 0.35)
            {
                Fricative();
            }
            else if (consonant < 0.75)
            {
                Plosive();
            }

            // Pitch sinks through a phrase.
            Vowel(basePitchHz * (1.15 - (0.3 * syllable / syllables)));
        }

        Pause(0.15, 0.5);
    }

    private void Pause(double minSeconds, double maxSeconds) => output.AddRange(new float[Samples(minSeconds, maxSeconds)]);

    private void Fricative()
    {
        float[] hiss =
            Biquad.BandPass(random.Uniform(2500, 6500), random.Uniform(0.7, 2.5)).Apply(random.WhiteNoise(Samples(0.05, 0.12)));
        Say(hiss, random.Uniform(-12, -2), attackSeconds: 0.02, releaseSeconds: 0.02);
    }

    private void Plosive()
    {
        Pause(0.03, 0.07);
        float[] burst = Biquad.BandPass(random.LogUniform(800, 4500), 0.8).Apply(random.WhiteNoise(Samples(0.015, 0.04)));
        Say(burst, random.Uniform(-14, -5), attackSeconds: 0.001, releaseSeconds: 0.04);
    }

    private void Vowel(double pitchHz)
    {
        float[] sound = random.WhiteNoise(Samples(0.08, 0.24) / Hop * Hop);
        double[] from = Vowels[random.Next(Vowels.Length)], to = Vowels[random.Next(Vowels.Length)];
        double startHz = pitchHz * random.Uniform(0.9, 1.1), endHz = pitchHz * random.Uniform(0.85, 1.15), phase = 0;
        var states = new Biquad.State[from.Length + UpperFormants.Length];
        for (int start = 0; start < sound.Length; start += Hop)
        {
            double progress = (double)start / sound.Length;
            double step = double.Lerp(startHz, endHz, progress) * random.Uniform(0.99, 1.01) / Acoustics.SampleRate;
            Span<float> hop = sound.AsSpan(start, Hop);
            foreach (ref float sample in hop)
            {
                phase += phase + step < 1 ? step : step - 1;
                sample = (float)GlottalSlope(phase) + (0.02f * sample);
            }

            for (int f = 0; f < states.Length; f++)
            {
                double hz = f < from.Length ? double.Lerp(from[f], to[f], progress * progress) : UpperFormants[f - from.Length];
                Biquad.Resonator(hz * tractScale, 70 + (25 * f * f)).Apply(hop, ref states[f]);
            }
        }

        // A real tract has further formants, whose skirts lift the treble.
        Say(Biquad.Peak(4500, 0.5, 12).Apply(sound), random.Uniform(-6, 3), attackSeconds: 0.015, releaseSeconds: 0.04);
    }

    /// <summary>The derivative of the air flow through the vocal folds, which open slowly and snap shut.</summary>
    private static double GlottalSlope(double phase)
    {
        double open = phase / 0.6;
        return open < 1 ? open * (2 - (3 * open)) : 0;
    }

    private void Say(float[] sound, double decibels, double attackSeconds, double releaseSeconds)
    {
        Levels.Scale(Levels.ToUnitPower(sound), Levels.Gain(decibels));
        output.AddRange(Synthesiser.Fade(sound, attackSeconds, releaseSeconds));
    }

    private int Samples(double minSeconds, double maxSeconds) => Synthesiser.Samples(random.Uniform(minSeconds, maxSeconds));
}
