using Wav2Pos.Frames;

namespace Wav2Pos.Delays;

/// <summary>A way to score the delays between pairs of microphones.</summary>
public abstract class DelayModel
{
    private protected DelayModel()
    {
    }

    /// <summary>Generalised cross-correlation with the phase transform. It needs no network.</summary>
    public static DelayModel GccPhat { get; } = new GccPhatModel();

    internal abstract IDelayScorer CreateScorer(DelayLayout layout, int channelCount, int windowLength);
}

/// <summary>One thread's working copy of a <see cref="DelayModel"/>.</summary>
internal interface IDelayScorer
{
    /// <summary>Fills in the scores of frames that a <see cref="FrameAnalyser"/> has seen.</summary>
    void Score(IReadOnlyList<Frame> frames);
}
