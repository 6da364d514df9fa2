using System.Numerics.Tensors;
using Wav2Pos.Dsp;

namespace Wav2Pos.Frames;

/// <summary>Turns frames into their spectra, and leaves out the channels that say nothing. One instance per thread.</summary>
/// <param name="microphoneCount">They are the first channels.</param>
/// <param name="windowLength">Samples in a frame with its context.</param>
/// <param name="diffuseAgreement">For the <see cref="SharedSoundTest"/>, if the positions are known.</param>
internal sealed class FrameAnalyser(int microphoneCount, int windowLength, Func<double, double>? diffuseAgreement = null)
{
    /// <summary>No two microphones in a room agree to 40 dB.</summary>
    private const float CopyCorrelation = 0.9999f;

    private const int FadeSamples = 384;

    private readonly float[] fades = Taper.Tukey(2 * FadeSamples, edgeShare: 0.5);
    private readonly TwinFft fft = new(windowLength);
    private readonly float[] taper = Taper.Tukey(windowLength, edgeShare: 0.15);
    private readonly float[] sortedLevels = new float[microphoneCount];
    private readonly SharedSoundTest sharedSound = new(microphoneCount, windowLength, diffuseAgreement ?? (_ => 0));

    public void Analyse(Frame frame, FrameSpectra result)
    {
        result.Frame = frame;
        Emphasise(frame, result);
        result.Dead = FindDead(result.Levels);
        result.Copied = FindCopies(result);
        for (int channel = 0; channel < frame.Samples.Length; channel++)
        {
            bool isLeftOut = result.Dead.Contains(channel) || result.Copied.Contains(channel) || result.Levels[channel] < 1e-18f;
            result.Levels[channel] = isLeftOut ? 0 : result.Levels[channel];
            float gain = isLeftOut ? 0 : 1 / result.Levels[channel];
            TensorPrimitives.Multiply(result.Emphasised[channel], gain, result.Emphasised[channel]);
        }

        fft.ForwardAll(result.Emphasised, start: 0, taper, result.Spectra);
        for (int channel = 0; channel < frame.Samples.Length; channel++)
        {
            // Rounding leaks a trace of its twin into an empty channel, which whitening would blow up.
            if (result.Levels[channel] == 0)
            {
                result.Spectra[channel].Clear();
            }
        }

        result.HasSharedSound = sharedSound.Passes(result);
    }

    private static bool AreAlike(ReadOnlySpan<float> one, ReadOnlySpan<float> other)
    {
        double norms = (double)TensorPrimitives.Norm(one) * TensorPrimitives.Norm(other);
        return Math.Abs(TensorPrimitives.Dot(one, other)) >= CopyCorrelation * norms;
    }

    private void Emphasise(Frame frame, FrameSpectra result)
    {
        for (int channel = 0; channel < frame.Samples.Length; channel++)
        {
            Span<float> samples = frame.Samples[channel], emphasised = result.Emphasised[channel];
            emphasised[0] = 0;
            TensorPrimitives.Subtract(samples[1..], samples[..^1], emphasised[1..]);
            FadeCuts(emphasised, frame.Recorded);
            result.Levels[channel] = TensorPrimitives.Norm(emphasised) / MathF.Sqrt(windowLength);
        }
    }

    /// <summary>Where the audio begins or ends, every channel is cut at the same instant, which would pass for a click.</summary>
    private void FadeCuts(Span<float> window, Range recorded)
    {
        (int start, int length) = recorded.GetOffsetAndLength(windowLength);
        int count = Math.Min(FadeSamples, length);
        Span<float> head = window.Slice(start, start > 0 ? count : 0);
        Span<float> tail = window.Slice(start + length - count, start + length < windowLength ? count : 0);
        TensorPrimitives.Multiply(head, fades.AsSpan(0, head.Length), head);
        TensorPrimitives.Multiply(tail, fades.AsSpan(fades.Length - tail.Length), tail);
    }

    private ChannelSet FindDead(float[] levels)
    {
        levels.AsSpan(0, microphoneCount).CopyTo(sortedLevels);
        float least = Math.Max(LiveLevel.DeadRatio * LiveLevel.Of(sortedLevels), 1e-18f);
        ChannelSet dead = default;
        for (int channel = 0; channel < microphoneCount; channel++)
        {
            dead = levels[channel] > least ? dead : dead.With(channel);
        }

        return dead;
    }

    private ChannelSet FindCopies(FrameSpectra frame)
    {
        // A glance at a few samples settles nearly every pair.
        Range glance = (windowLength / 2)..((windowLength / 2) + 32);
        ChannelSet copies = default;
        for (int first = 0; first < microphoneCount; first++)
        {
            for (int second = 0; second < first && !frame.Dead.Contains(first); second++)
            {
                ReadOnlySpan<float> one = frame.Emphasised[first], other = frame.Emphasised[second];
                if (!frame.Dead.Contains(second) && AreAlike(one[glance], other[glance]) && AreAlike(one, other))
                {
                    copies = copies.With(first).With(second);
                }
            }
        }

        return copies;
    }
}
