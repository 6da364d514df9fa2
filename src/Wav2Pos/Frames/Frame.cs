using Wav2Pos.Dsp;

namespace Wav2Pos.Frames;

/// <summary>One instant of a recording: a window of audio from each channel. Frames are reused.</summary>
internal sealed class Frame(int channelCount, int windowLength)
{
    /// <summary>The samples that a frame stands for: 128 ms, in the middle of its window.</summary>
    public const int Length = 2048;

    public const int Hop = 1024;

    public const double HopSeconds = (double)Hop / Acoustics.SampleRate;

    /// <summary>Counts from 0.</summary>
    public long Index { get; set; }

    /// <summary>[channel][window]: the frame with its context.</summary>
    public float[][] Samples { get; } = Buffers.Of(channelCount, windowLength);

    /// <summary>The part of the window that lies inside the audio.</summary>
    public Range Recorded { get; set; } = Range.All;

    /// <summary>The time of a frame's centre.</summary>
    public static double SecondsAt(long index) => (double)((index * Hop) + (Length / 2)) / Acoustics.SampleRate;

    /// <summary>The frame's own samples, without the context.</summary>
    public ReadOnlySpan<float> Centre(int channel) => Samples[channel].AsSpan((windowLength - Length) / 2, Length);

    /// <summary>Where in the window its middle samples start, moved back if the audio ends before they do.</summary>
    public int StartOfRecorded(int length) =>
        Math.Clamp(Recorded.End.GetOffset(windowLength) - length, 0, (windowLength - length) / 2);
}
