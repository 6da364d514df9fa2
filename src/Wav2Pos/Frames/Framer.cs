using Wav2Pos.Dsp;

namespace Wav2Pos.Frames;

/// <summary>Cuts blocks of any size into overlapping windows, one per <see cref="Frame.Hop"/>.</summary>
/// <remarks>Beyond the ends of the audio the nearest sample is held, so that a DC offset makes no step there.</remarks>
internal sealed class Framer(int channelCount, int windowLength)
{
    private readonly float[][] window = Buffers.Of(channelCount, windowLength);
    private int filled = (windowLength - Frame.Length) / 2;
    private long sampleCount;
    private long nextIndex;

    public bool IsFull => filled == windowLength;

    /// <summary>Takes samples until the window is full, and returns how many it took.</summary>
    public int Write(float[][] block, int offset, int count)
    {
        int taken = Math.Min(count, windowLength - filled);
        for (int channel = 0; channel < window.Length && taken > 0; channel++)
        {
            block[channel].AsSpan(offset, taken).CopyTo(window[channel].AsSpan(filled));
            if (sampleCount == 0)
            {
                window[channel].AsSpan(0, filled).Fill(window[channel][filled]);
            }
        }

        filled += taken;
        sampleCount += taken;
        return taken;
    }

    /// <summary>After the last block: fills the window if the next frame's centre still lies in the audio.</summary>
    public bool TryPad()
    {
        if (sampleCount == 0 || (nextIndex > 0 && (nextIndex * Frame.Hop) + (Frame.Length / 2) >= sampleCount))
        {
            return false;
        }

        Array.ForEach(window, samples => samples.AsSpan(filled).Fill(samples[filled - 1]));
        filled = windowLength;
        return true;
    }

    /// <summary>Hands over the full window, and moves on by a hop.</summary>
    public void Take(Frame frame)
    {
        for (int channel = 0; channel < window.Length; channel++)
        {
            window[channel].CopyTo(frame.Samples[channel], 0);
            window[channel].AsSpan(Frame.Hop).CopyTo(window[channel]);
        }

        long start = (nextIndex * Frame.Hop) - ((windowLength - Frame.Length) / 2);
        frame.Recorded = (int)Math.Max(0, -start)..(int)Math.Min(windowLength, sampleCount - start);
        frame.Index = nextIndex++;
        filled -= Frame.Hop;
    }
}
