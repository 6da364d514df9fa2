using Wav2Pos.Frames;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Finds channels that carry only their preamplifier's hiss: their level stays put while the others' rises and falls.
/// </summary>
internal static class DeafnessTest
{
    /// <summary>As ratios of amplitudes: 1 dB, 3 dB and 20 dB.</summary>
    private const float Flat = 1.12f, Varying = 1.4f, Fainter = 10;

    /// <summary>Where nothing sounds there is nothing to learn, so a channel stays deaf until it is heard to vary.</summary>
    public static ChannelSet Revise(ChannelSet before, List<Segment> segments, int microphoneCount)
    {
        Span<float> peaks = stackalloc float[microphoneCount];
        int varying = 0;
        for (int channel = 0; channel < microphoneCount; channel++)
        {
            (float least, float most) = RangeOf(segments, channel);
            if (most > Varying * least)
            {
                peaks[varying++] = most;
            }
        }

        // A distant microphone may not notice a source either, but then the source is not so far over its noise in the others.
        float usualPeak = varying > 1 ? LiveLevel.Of(peaks[..varying]) : 0;
        ChannelSet deaf = default;
        for (int channel = 0; channel < microphoneCount; channel++)
        {
            (float least, float most) = RangeOf(segments, channel);
            bool shouldHaveVaried = before.Contains(channel) || Fainter * most < usualPeak;
            deaf = most > 0 && most < Flat * least && shouldHaveVaried ? deaf.With(channel) : deaf;
        }

        return deaf;
    }

    /// <summary>The lowest and highest level of the segments in which a channel is not left out already.</summary>
    private static (float Least, float Most) RangeOf(List<Segment> segments, int channel)
    {
        (float least, float most) = (float.MaxValue, 0);
        foreach (Segment segment in segments)
        {
            if (segment.Levels[channel] is > 0 and float level)
            {
                (least, most) = (Math.Min(least, level), Math.Max(most, level));
            }
        }

        return (least, most);
    }
}
