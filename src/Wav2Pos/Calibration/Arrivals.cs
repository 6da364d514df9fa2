using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;

namespace Wav2Pos.Calibration;

/// <summary>When each channel heard one sound.</summary>
/// <param name="Seconds">The sound's time.</param>
/// <param name="Samples">[channel]: its arrival, counted from any instant that the channels share.</param>
/// <param name="Weights">[channel]: from 0 for an arrival that says nothing to 1 for a clear one.</param>
internal sealed record Sound(double Seconds, double[] Samples, double[] Weights);

/// <summary>
/// Arrival times under a Cauchy loss. Unlike delay scores they pull from any distance, so a fit to them can start anywhere.
/// </summary>
/// <param name="sounds">In order of time.</param>
/// <param name="lateShare">An echo is never early, so an arrival that is later than predicted counts only so much.</param>
internal sealed class Arrivals(Sound[] sounds, double lateShare) : IObservations
{
    private const int EmissionSteps = 3;

    public int FrameCount => sounds.Length;

    public double SecondsOf(int frame) => sounds[frame].Seconds;

    /// <summary>The most that a channel's lags usually swing by, beyond what its clock explains: about the rig's width.</summary>
    public double SwingSamples(RigModel model)
    {
        double Arrival(Sound sound, int channel) => sound.Samples[channel] - model[channel].Clock.At(sound.Seconds);
        double Swing(int first, int second)
        {
            double[] lags = [.. sounds.Select(sound => Arrival(sound, first) - Arrival(sound, second))];
            return Statistics.Quantile(lags, 0.9) - Statistics.Quantile(lags, 0.1);
        }

        int[] channels = [.. Enumerable.Range(0, model.Channels.Count)];
        return Tally.Median(channels.Select(first => channels.Max((int second) => Swing(first, second))));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Compare(int frame, ArrivalEquations equations, double reachSamples)
    {
        (Sound sound, int[] channels) = (sounds[frame], equations.Channels);
        Span<double> misses = stackalloc double[channels.Length], weights = stackalloc double[channels.Length];
        for (int slot = 0; slot < channels.Length; slot++)
        {
            misses[slot] = sound.Samples[channels[slot]] - equations.Predicted[slot];
        }

        // The time of emission starts at the median, and is refined by reweighting.
        misses.CopyTo(weights);
        weights.Sort();
        double emission = weights[(channels.Length - 1) / 2], total = 0, misfit = 0;
        for (int step = 0; step <= EmissionSteps; step++)
        {
            double pull = 0;
            total = 1e-12;
            for (int slot = 0; slot < channels.Length; slot++)
            {
                double late = misses[slot] - emission;
                double share = sound.Weights[channels[slot]] * (late > 0 ? lateShare : 1);
                double spread = (reachSamples * reachSamples) + (late * late);
                weights[slot] = share / spread;
                total += weights[slot];
                pull += weights[slot] * late;
                misfit += step == EmissionSteps ? share * Math.Log(spread / (reachSamples * reachSamples)) : 0;
            }

            emission += pull / total;
        }

        for (int first = 0; first < channels.Length; first++)
        {
            for (int second = first + 1; second < channels.Length; second++)
            {
                equations.AddDifference(first, second, misses[first] - misses[second], weights[first] * weights[second] / total);
            }
        }

        return misfit;
    }
}
