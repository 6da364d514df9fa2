using System.Numerics.Tensors;
using Wav2Pos.Dsp;

namespace Wav2Pos.Conditioning;

/// <summary>The window of 32 ms in which a background is measured and gated.</summary>
internal static class ShortWindow
{
    public const int Hop = 256, Length = 2 * Hop, Bins = Length / 2;
}

/// <summary>The microphones' spectra in one of a row of windows that overlap by half, and the way back to audio.</summary>
internal sealed class WindowSpectra(int microphoneCount, int length)
{
    private readonly TwinFft fft = new(length);
    private readonly float[] taper = Taper.Sine(length);
    private readonly float[][] centred = Buffers.Of(microphoneCount, length);

    /// <summary>[microphone], with a spare.</summary>
    public Spectrum[] Spectra { get; } = Spectrum.Many(microphoneCount + 1, length);

    /// <summary>Transforms a window of each signal without its mean, which would leak into the bass.</summary>
    public void Take(float[][] signals, int start)
    {
        for (int microphone = 0; microphone < microphoneCount; microphone++)
        {
            ReadOnlySpan<float> samples = signals[microphone].AsSpan(start, length);
            TensorPrimitives.Subtract(samples, TensorPrimitives.Sum(samples) / length, centred[microphone]);
        }

        fft.ForwardAll(centred, start: 0, taper, Spectra);
    }

    /// <summary>Transforms back, and adds each signal's first half to its hop. Its second half is kept as the overlap.</summary>
    public void OverlapAdd(float[][] hops, float[][] overlaps)
    {
        for (int microphone = 0; microphone < microphoneCount; microphone++)
        {
            if (microphone % 2 == 0)
            {
                fft.Inverse(Spectra[microphone], Spectra[Math.Min(microphone + 1, microphoneCount - 1)]);
            }

            Span<float> signal = microphone % 2 == 0 ? fft.First : fft.Second;
            TensorPrimitives.Multiply(signal, taper, signal);
            TensorPrimitives.MultiplyAdd(signal[..(length / 2)], 1f / length, hops[microphone], hops[microphone]);
            TensorPrimitives.Multiply(signal[(length / 2)..], 1f / length, overlaps[microphone]);
        }
    }
}
