using System.Numerics.Tensors;
using Wav2Pos.Dsp;

namespace Wav2Pos.Frames;

/// <summary>Fills in a frame's levels and spectra, which every delay model starts from. One instance per thread.</summary>
internal sealed class FrameAnalyser(int microphoneCount, int windowLength)
{
    /// <summary>A microphone this far under the median one (60 dB) carries only its converter's noise.</summary>
    private const float DeadRatio = 1e-3f;

    private const int FadeSamples = 384;

    private readonly float[] fades = Taper.Tukey(2 * FadeSamples, edgeShare: 0.5);
    private readonly TwinFft fft = new(windowLength);
    private readonly float[] taper = Taper.Tukey(windowLength, edgeShare: 0.15);
    private readonly float[] sortedLevels = new float[microphoneCount];

    public void Analyse(Frame frame)
    {
        int channelCount = frame.Samples.Length;
        for (int channel = 0; channel < channelCount; channel++)
        {
            Span<float> samples = frame.Samples[channel], emphasised = frame.Emphasised[channel];
            emphasised[0] = 0;
            TensorPrimitives.Subtract(samples[1..], samples[..^1], emphasised[1..]);
            FadeCuts(emphasised, frame.Recorded);
            frame.Levels[channel] = TensorPrimitives.Norm(emphasised) / MathF.Sqrt(windowLength);
        }

        frame.Levels.AsSpan(0, microphoneCount).CopyTo(sortedLevels);
        Array.Sort(sortedLevels);
        for (int channel = 0; channel < channelCount; channel++)
        {
            float least = channel < microphoneCount ? DeadRatio * sortedLevels[microphoneCount / 2] : 0;
            bool isLive = frame.Levels[channel] > Math.Max(least, 1e-18f);
            frame.Levels[channel] = isLive ? frame.Levels[channel] : 0;
            float gain = isLive ? 1 / frame.Levels[channel] : 0;
            TensorPrimitives.Multiply(frame.Emphasised[channel], gain, frame.Emphasised[channel]);
        }

        fft.ForwardAll(frame.Emphasised, start: 0, taper, frame.Spectra);
        for (int channel = 0; channel < channelCount; channel++)
        {
            // Rounding leaks a trace of its twin into an empty channel, which whitening would blow up.
            if (frame.Levels[channel] == 0)
            {
                frame.Spectra[channel].Clear();
            }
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
}
