using System.Numerics.Tensors;
using Wav2Pos.Dsp;

namespace Wav2Pos.Frames;

/// <summary>Fills in a frame's levels and spectra, which every delay model starts from. One instance per thread.</summary>
internal sealed class FrameAnalyser(int microphoneCount, int windowLength)
{
    /// <summary>A microphone this far under the median one (60 dB) carries only its converter's noise.</summary>
    private const float DeadRatio = 1e-3f;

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
            frame.Levels[channel] = TensorPrimitives.Norm(emphasised) / MathF.Sqrt(windowLength);
        }

        frame.Levels.AsSpan(0, microphoneCount).CopyTo(sortedLevels);
        Array.Sort(sortedLevels);
        for (int channel = 0; channel < channelCount; channel++)
        {
            float least = channel < microphoneCount ? DeadRatio * sortedLevels[microphoneCount / 2] : 0;
            bool isLive = frame.Levels[channel] > Math.Max(least, 1e-18f);
            frame.Levels[channel] = isLive ? frame.Levels[channel] : 0;
            TensorPrimitives.Multiply(frame.Emphasised[channel], isLive ? 1 / frame.Levels[channel] : 0, frame.Emphasised[channel]);
        }

        for (int channel = 0; channel < channelCount; channel += 2)
        {
            TensorPrimitives.Multiply(frame.Emphasised[channel], taper, fft.First);
            TensorPrimitives.Multiply(frame.Emphasised[Math.Min(channel + 1, channelCount - 1)], taper, fft.Second);
            fft.Forward(frame.Spectra[channel], frame.Spectra[channel + 1]);
        }

        for (int channel = 0; channel < channelCount; channel++)
        {
            // Rounding leaks a trace of its twin into an empty channel, which whitening would blow up.
            if (frame.Levels[channel] == 0)
            {
                Array.Clear(frame.Spectra[channel].Re);
                Array.Clear(frame.Spectra[channel].Im);
            }
        }
    }
}
