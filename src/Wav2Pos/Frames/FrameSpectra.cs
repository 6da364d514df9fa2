using Wav2Pos.Dsp;

namespace Wav2Pos.Frames;

/// <summary>What a <see cref="FrameAnalyser"/> makes of a frame, and every delay model starts from.</summary>
internal sealed class FrameSpectra(int channelCount, int windowLength)
{
    /// <summary>4 ms. The noise of a working microphone never rests for so long.</summary>
    private const int GapSamples = 64;

    /// <summary>The frame that was analysed.</summary>
    public Frame Frame { get; set; } = null!;

    /// <summary>[channel]: the RMS of the first difference of the samples, or 0 for a channel that is left out.</summary>
    public float[] Levels { get; } = new float[channelCount];

    /// <summary>[channel][window]: that difference at an RMS of 1, so free of gain, DC and most rumble.</summary>
    public float[][] Emphasised { get; } = Buffers.Of(channelCount, windowLength);

    /// <summary>[channel]: the spectra of <see cref="Emphasised"/> under a taper. A spare makes their number even.</summary>
    public Spectrum[] Spectra { get; } = Spectrum.Many(channelCount + (channelCount % 2), windowLength);

    /// <summary>Whether the microphones show signs of hearing the same sound, wherever it may be.</summary>
    public bool HasSharedSound { get; set; }

    /// <summary>Whether agreement at lag zero is left over from an electrical fault, and must not be taken for a source.</summary>
    public bool DistrustsLagZero { get; set; }

    /// <summary>The microphones that carry nothing.</summary>
    public ChannelSet Dead { get; set; }

    /// <summary>The microphones that carry the very same signal as another, so that nobody can tell whose it is.</summary>
    public ChannelSet Copied { get; set; }

    /// <summary>Whether all channels stand still for a moment, as after a mute, a dropout or an edit.</summary>
    public bool HasGap()
    {
        (int start, int length) = Frame.Recorded.GetOffsetAndLength(windowLength);
        for (int block = start; block + GapSamples <= start + length; block += GapSamples)
        {
            if (IsStill(block))
            {
                return true;
            }
        }

        return false;
    }

    private bool IsStill(int start)
    {
        foreach (float[] differences in Emphasised)
        {
            if (differences.AsSpan(start, GapSamples).ContainsAnyExcept(0))
            {
                return false;
            }
        }

        return true;
    }
}
