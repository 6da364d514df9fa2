using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Frames;

/// <summary>One instant on its way through the stages, each of which fills in its part. Frames are reused.</summary>
internal sealed class Frame
{
    /// <summary>The samples that a frame stands for: 128 ms, in the middle of its window.</summary>
    public const int Length = 2048;

    public const int Hop = 1024;

    public const double HopSeconds = (double)Hop / Acoustics.SampleRate;

    public Frame(int channelCount, int windowLength, DelayLayout layout)
    {
        Samples = [.. Enumerable.Range(0, channelCount).Select(_ => new float[windowLength])];
        Emphasised = [.. Enumerable.Range(0, channelCount).Select(_ => new float[windowLength])];
        Spectra = Spectrum.Many(channelCount + (channelCount % 2), windowLength);
        Levels = new float[channelCount];
        Scores = new DelayScores(layout);
    }

    public Frame(Rig rig)
        : this(rig.ChannelCount, rig.WindowLength, rig.Layout)
    {
    }

    /// <summary>Counts from 0.</summary>
    public long Index { get; set; }

    /// <summary>[channel][window]: the frame with its context, as recorded.</summary>
    public float[][] Samples { get; }

    /// <summary>The part of the window that lies inside the audio.</summary>
    public Range Recorded { get; set; } = Range.All;

    /// <summary>
    /// Whether it may borrow work from its neighbours in a batch, and so hear beyond its window. Only a track that is smoothed
    /// over seconds allows that: an untracked row must stand alone, and a live one must not depend on how its audio arrives.
    /// </summary>
    public bool MayShareWork { get; init; }

    /// <summary>Set by <see cref="SilenceRule"/>. A silent frame skips every other stage.</summary>
    public bool IsSilent { get; set; }

    /// <summary>[channel]: the RMS of the first difference of <see cref="Samples"/>, or 0 for a dead channel.</summary>
    public float[] Levels { get; }

    /// <summary>[channel][window]: that difference at an RMS of 1, so free of gain, DC and most rumble.</summary>
    public float[][] Emphasised { get; }

    /// <summary>[channel]: the spectra of <see cref="Emphasised"/> under a taper. A spare makes their number even.</summary>
    public Spectrum[] Spectra { get; }

    /// <summary>Whether the channels show signs of hearing the same sound, wherever it may be.</summary>
    public bool HasSharedSound { get; set; }

    public DelayScores Scores { get; }

    /// <summary>If wanted: the scores had one channel of each pair been inverted. A delay model may leave them at 0.</summary>
    public DelayScores? InvertedScores { get; init; }

    /// <summary>Where the source may be, in the rig's coordinates.</summary>
    public List<Proposal> Proposals { get; } = [];

    /// <summary>A sound with a smooth spectrum, such as a hiss, shows only by having a clear place.</summary>
    public bool IsSounding => Proposals.Count > 0 && (HasSharedSound || Proposals.Exists(proposal => proposal.Probability > 0.7));

    /// <summary>The time of a frame's centre.</summary>
    public static double SecondsAt(long index) => (double)((index * Hop) + (Length / 2)) / Acoustics.SampleRate;

    /// <summary>The frame's own samples, without the context.</summary>
    public ReadOnlySpan<float> Centre(int channel) => Samples[channel].AsSpan((Samples[channel].Length - Length) / 2, Length);
}
