using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Staging;

/// <summary>What each source emits, and when it counts as sounding.</summary>
/// <param name="Signals">[source][sample], beginning <paramref name="PreRoll"/> samples before the recording.</param>
/// <param name="Active">[source][step], from the start of the recording.</param>
/// <param name="PreRoll">The index of time zero in the signals.</param>
internal sealed record Script(float[][] Signals, bool[][] Active, int PreRoll)
{
    public const int StepSamples = Acoustics.SampleRate / 50;
    public const double StepSeconds = (double)StepSamples / Acoustics.SampleRate;
    private const int WindowSamples = Acoustics.SampleRate / 10, FadeSamples = Acoustics.SampleRate / 100, Attempts = 200;

    /// <summary>20 dB.</summary>
    private const double ActivePowerRatio = 0.01;

    /// <summary>The share of the time in which any source is active. Never 0.</summary>
    public double ActiveShare =>
        Math.Max(1.0, Enumerable.Range(0, Active[0].Length).Count(step => Active.Any(source => source[step]))) / Active[0].Length;

    public static Script Draw(SoundLibrary sounds, int sourceCount, bool takeTurns, Timing timing, Random random)
    {
        int preRoll = timing.PreRoll;
        float[][] signals = [.. Enumerable.Range(0, sourceCount).Select(_ => DrawAudible(sounds, timing, random.Fork()))];
        if (takeTurns && sourceCount > 1)
        {
            GiveTurns(signals, preRoll, random);
        }

        return new Script(signals, Array.ConvertAll(signals, signal => Activity(signal, preRoll)), preRoll);
    }

    /// <summary>Each source in turn, over a stretch of the recording that begins on a step, which is their time zero.</summary>
    public TruthPoint[] Truth(Emitter[] emitters, int start, int length) =>
    [
        .. from source in Enumerable.Range(0, emitters.Length)
           from step in Enumerable.Range(0, (length + StepSamples - 1) / StepSamples)
           let seconds = (double)step * StepSamples / Acoustics.SampleRate
           let active = Active[source][(start / StepSamples) + step]
           select new TruthPoint(seconds, source + 1, emitters[source].At(seconds).Position, active),
    ];

    /// <summary>Draws again when a short scene falls wholly into a pause.</summary>
    private static float[] DrawAudible(SoundLibrary sounds, Timing timing, Random random)
    {
        for (int attempt = 0; attempt < Attempts; attempt++)
        {
            float[] signal = sounds.Draw(random, timing.PreRoll + timing.Length);
            Silence(signal, timing);
            if (Activity(signal, timing.PreRoll).Contains(true))
            {
                return signal;
            }
        }

        throw new InputException(
            $"The sounds in '{sounds}' are silent, or nearly all silence. Give recordings with sound in them.");
    }

    private static void Silence(float[] signal, Timing timing)
    {
        if (timing.OpeningSilence > 0)
        {
            for (int start = timing.PreRoll + timing.OpeningSilence, n = 0; n < start + FadeSamples; n++)
            {
                signal[n] *= Math.Max(0, n - start) / (float)FadeSamples;
            }
        }

        if (timing.ClosingSilence > 0)
        {
            for (int end = signal.Length - timing.ClosingSilence, n = end - FadeSamples; n < signal.Length; n++)
            {
                signal[n] *= Math.Max(0, end - n) / (float)FadeSamples;
            }
        }
    }

    private static bool[] Activity(float[] signal, int preRoll)
    {
        var powers = new double[(signal.Length - preRoll + StepSamples - 1) / StepSamples];
        for (int step = 0; step < powers.Length; step++)
        {
            int centre = preRoll + (step * StepSamples);
            powers[step] = Levels.Power(
                signal.AsSpan(Math.Max(0, centre - (WindowSamples / 2))..Math.Min(signal.Length, centre + (WindowSamples / 2))));
        }

        // A library's sounds have unit power, so the hiss of a pause is not taken for the loud level of a short scene.
        double threshold = ActivePowerRatio * Math.Max(1, powers.Max());
        return Array.ConvertAll(powers, power => power >= threshold);
    }

    private static void GiveTurns(float[][] signals, int preRoll, Random random)
    {
        int length = signals[0].Length;
        float[][] gated = [.. signals.Select(_ => new float[length])];
        for (int start = 0, turn = 0; start < length; turn++)
        {
            int end = (turn == 0 ? preRoll : start) + (int)(random.Uniform(1, 3) * Acoustics.SampleRate);
            int source = turn % signals.Length;
            for (int n = start; n < Math.Min(end, length); n++)
            {
                gated[source][n] = signals[source][n] * Math.Min(1, Math.Min(n - start, end - n) / (float)FadeSamples);
            }

            start = end + (int)(random.Uniform(0, 0.3) * Acoustics.SampleRate);
        }

        gated.CopyTo(signals, 0);
    }
}
