using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using static Wav2Pos.Conditioning.ShortWindow;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Takes a background out of the microphones' audio, with one gain for all so that no delay changes. What it takes out it
/// replaces by weaker, independent noise, or whitening would bring the background back.
/// </summary>
internal sealed class SpectralGate(int channelCount, int microphoneCount)
{
    // Chosen on simulated rooms with fans. A cell passes from so many times the background's power, and the noise that
    // replaces the rest has this share of its amplitude.
    private const float OpenRatio = 1.8f, FillShare = 0.5f;

    /// <summary>What a <see cref="SteadyCanceller"/> leaves is no match for another sound, so then more may pass.</summary>
    private const float OpenRatioIfCancelled = 0.7f;

    /// <summary>It also swings more than the source did, so the test for another sound adds back this share of what went.</summary>
    private const float AddedBackShare = 0.4f;

    /// <summary>
    /// Another sound shows when the logarithms of the bins' ratios beyond the first number add up to the second.
    /// </summary>
    private const float ForegroundRatio = 4, ForegroundSum = 2;

    private static readonly float[] Whole = [.. Enumerable.Repeat(1f, Bins)];

    private readonly WindowSpectra window = new(microphoneCount, Length);
    private readonly CommonNoiseCanceller canceller = new(microphoneCount);
    private readonly float[][] windows = Buffers.Of(channelCount, Length);

    /// <summary>[microphone]: what the last window adds to the next hop.</summary>
    private readonly float[][] overlaps = Buffers.Of(microphoneCount, Hop);

    /// <summary>[bin]: the power over the background's in this hop and in the last, with a spare bin at each end.</summary>
    private readonly float[] ratios = new float[Bins + 2], lastRatios = new float[Bins];

    /// <summary>[bin]: the share to take out.</summary>
    private readonly float[] cuts = new float[Bins];

    private readonly NoisePhases noise = new();
    private bool isLate, hasOverlap;

    /// <summary>Whether the last hop held more than the background. True without one.</summary>
    public bool HasForeground { get; private set; } = true;

    /// <param name="hop">[channel][sample]. The next output is left in its place.</param>
    /// <param name="background">What to take out. Without one no sample changes.</param>
    /// <param name="leftShares">[bin]: the share of its power that is still there, if some has been subtracted.</param>
    /// <returns>False for the one hop by which the output falls behind when a background first comes.</returns>
    public bool Run(float[][] hop, Background? background, float[]? leftShares)
    {
        if (!isLate && background is null)
        {
            return true;
        }

        for (int channel = 0; channel < channelCount; channel++)
        {
            Span<float> samples = windows[channel];
            (isLate ? samples[Hop..] : hop[channel]).CopyTo(samples);
            hop[channel].CopyTo(samples[Hop..]);
            samples[..Hop].CopyTo(hop[channel]);
        }

        for (int microphone = 0; microphone < microphoneCount && hasOverlap; microphone++)
        {
            TensorPrimitives.Add(hop[microphone], overlaps[microphone], hop[microphone]);
        }

        hasOverlap = background is not null;
        float openRatio = leftShares is not null && HasForeground ? OpenRatioIfCancelled : OpenRatio;
        HasForeground = true;
        if (background is not null)
        {
            window.Take(windows, start: 0);
            if (background.IsElectrical)
            {
                canceller.Cancel(window.Spectra, background);
            }

            FindRatios(background);
            HasForeground = FindCuts(leftShares ?? Whole, openRatio) > ForegroundSum;
            Correct(hop, background, leftShares ?? Whole);
        }

        (bool hasOutput, isLate) = (isLate, true);
        return hasOutput;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindRatios(Background background)
    {
        for (int bin = 0; bin < Bins; bin += Lanes.Count)
        {
            Vector<float> sum = default, live = new(1e-6f);
            for (int microphone = 0; microphone < microphoneCount; microphone++)
            {
                Vector<float> floor = new(background.Power[microphone], bin);
                Vector<float> isLive = Vector.AsVectorSingle(Vector.GreaterThan(floor, new Vector<float>(1e-30f)));
                sum += isLive & (window.Spectra[microphone][bin].Power / floor);
                live += isLive & Vector<float>.One;
            }

            (sum / live).CopyTo(ratios, 1 + bin);
        }

        (ratios[0], ratios[^1]) = (ratios[1], ratios[^2]);
    }

    /// <summary>
    /// Smooths the ratios, since a lone bin of noise is often loud by chance. Returns the evidence of foreground.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private float FindCuts(float[] leftShares, float openRatio)
    {
        Vector<float> evidence = default, one = Vector<float>.One;
        for (int bin = 0; bin < Bins; bin += Lanes.Count)
        {
            Vector<float> sides = new Vector<float>(ratios, bin) + new Vector<float>(ratios, bin + 2);
            Vector<float> now = (sides * 0.25f) + (new Vector<float>(ratios, bin + 1) * 0.5f);
            Vector<float> ratio = (now + new Vector<float>(lastRatios, bin)) * 0.5f;
            now.CopyTo(lastRatios, bin);
            Vector<float> left = new(leftShares, bin);
            Vector.MinNative(one, left * openRatio / (ratio + new Vector<float>(1e-6f))).CopyTo(cuts, bin);
            Vector<float> loud = Vector.Lerp(left, one, new Vector<float>(AddedBackShare)) * ForegroundRatio;
            evidence += FastMath.Log(Vector.MaxNative(one, ratio / loud));
        }

        return Vector.Sum(evidence);
    }

    /// <summary>Adds the change to the audio, where working out the audio anew would round every sample.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Correct(float[][] hop, Background background, float[] leftShares)
    {
        for (int microphone = 0; microphone < microphoneCount; microphone++)
        {
            Spectrum change = window.Spectra[microphone];
            bool wasCancelled = background.IsElectrical && background.IsLive[microphone];
            noise.Draw();
            for (int bin = 0; bin < Bins; bin += Lanes.Count)
            {
                Vector<float> power = new Vector<float>(background.Power[microphone], bin) * new Vector<float>(leftShares, bin);
                Vector<float> amplitude = Vector.SquareRoot(power) * FillShare;
                Lanes fill = noise[bin] * amplitude, cancelled = wasCancelled ? canceller.Common[bin] : default;
                change[bin] = ((fill - change[bin]) * new Vector<float>(cuts, bin)) - cancelled;
            }

            change[Bins] *= new Vector<float>(-cuts[^1]);
        }

        window.OverlapAdd(hop, overlaps);
    }
}
