namespace Wav2Pos.Events;

/// <summary>
/// The very sample at which an impulsive sound begins. No echo can come before it, so indoors it is surer than any correlation.
/// </summary>
/// <param name="Sample">Its index in the block.</param>
/// <param name="DeviationSamples">How well that is known.</param>
internal readonly record struct FirstBreak(int Sample, double DeviationSamples)
{
    /// <summary>The hops that are searched before and after the onset's frame.</summary>
    private const int HopsBefore = 4, HopsAfter = 2;

    /// <summary>
    /// The first third of a hop must have this many times the power before it, and this share of what is to come.
    /// </summary>
    private const double LeastJump = 5, LeastShare = 0.02;

    /// <summary>A recorder's filter rings before a loud sound. Power under this share of the mean counts as silence.</summary>
    private const double SilentShare = 0.002;

    /// <summary>
    /// A sound is timed where it reaches this share of its first power, but at least this multiple of the noise.
    /// </summary>
    private const double TimedShare = 0.15, TimedNoise = 9;

    /// <summary>Splits whose log-likelihood is within this of the best are about as good.</summary>
    private const double Plausible = 8;

    /// <summary>
    /// Splits the audio around a frame into a quiet part and a loud one. Null if the sound swells rather than jumps.
    /// </summary>
    public static FirstBreak? Near(Block block, int microphone, double frame, Resolution resolution, double lowHz)
    {
        int hop = resolution.Hop, start = (int)((frame + 1 - HopsBefore) * hop), count = (HopsBefore + HopsAfter) * hop;
        float[] samples = new float[count + (2 * hop)];
        block.Copy(microphone, start, samples);
        var energy = new Energy(samples, pole: Math.Exp(-Math.Tau * lowHz / resolution.SampleRate));

        // The clearest split may be at a loud echo, with the sound itself in the part before it.
        (int Sample, int Plausible) clearest = energy.Split(hop, count, hop / 4);
        FirstBreak? found = clearest.Sample > 2 * hop ? Check(energy, energy.Split(hop, clearest.Sample, hop / 3), hop) : null;
        found ??= Check(energy, clearest, hop);
        return found is { } own ? own with { Sample = start + own.Sample } : null;
    }

    private static FirstBreak? Check(Energy energy, (int Sample, int Plausible) split, int hop)
    {
        int at = split.Sample, length = 1 + (hop / 3);
        double noise = energy.Power(0, at), first = energy.Power(at, at + length);
        if (first < LeastJump * noise || first < LeastShare * energy.Power(at, at + (2 * hop)))
        {
            return null;
        }

        // The split comes earlier the louder a sound is, so all microphones are timed at one share of their own level.
        double threshold = Math.Clamp(TimedNoise * noise, TimedShare * first, 0.99 * first);
        int timed = Enumerable.Range(at, length).FirstOrDefault(n => energy.Power(n, n + 1) >= threshold, at);
        return new FirstBreak(timed, 0.5 + (0.02 * hop) + (0.3 * split.Plausible));
    }

    /// <summary>
    /// The running energy of some audio. A causal high-pass takes the rumble out without smearing sounds backwards.
    /// </summary>
    private sealed class Energy
    {
        private readonly double[] sums;
        private readonly double silence;

        public Energy(float[] samples, double pole)
        {
            sums = new double[samples.Length + 1];
            double filtered = 0;
            for (int n = 1; n < samples.Length; n++)
            {
                filtered = pole * (filtered + samples[n] - samples[n - 1]);
                sums[n + 1] = sums[n] + (filtered * filtered);
            }

            silence = (SilentShare * sums[^1] / samples.Length) + 1e-30;
        }

        public double Power(int from, int to) => ((sums[to] - sums[from]) / (to - from)) + silence;

        /// <summary>
        /// The likeliest sample at which the first so many change from one power to another, as in Akaike's picker, and over how
        /// many samples that is about as likely.
        /// </summary>
        public (int Sample, int Plausible) Split(int leastBefore, int count, int leastAfter)
        {
            double Fit(int split) =>
                -0.5 * ((split * Math.Log(Power(0, split))) + ((count - split) * Math.Log(Power(split, count))));
            double[] fits = [.. Enumerable.Range(leastBefore, count - leastBefore - leastAfter).Select(Fit)];
            double best = fits.Max();
            bool IsPlausible(double fit) => fit > best - Plausible;
            int plausible = Array.FindLastIndex(fits, IsPlausible) - Array.FindIndex(fits, IsPlausible);
            return (leastBefore + Array.IndexOf(fits, best), plausible);
        }
    }
}
