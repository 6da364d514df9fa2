using Wav2Pos.Delays.Onsets;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Models;

namespace Wav2Pos.Delays;

/// <summary>A way to score the delays between pairs of microphones.</summary>
public abstract class DelayModel
{
    private protected DelayModel()
    {
    }

    /// <summary>Generalised cross-correlation with the phase transform. It needs no network.</summary>
    public static DelayModel GccPhat { get; } = new GccPhatModel();

    /// <summary>The onset network of a general model, which learnt to trust the direct sound.</summary>
    /// <param name="modelPath">A file from training. If null, the embedded model.</param>
    /// <exception cref="InputException">The file is missing, damaged, of another kind, or from a newer version.</exception>
    public static DelayModel Onset(string? modelPath = null) => OnsetModel.Of(GeneralModel.Load(modelPath));

    /// <summary>A delay estimator of your own.</summary>
    /// <param name="create">Called once on each thread that works on a recording, so an estimator may keep buffers.</param>
    public static DelayModel From(Func<IDelayEstimator> create) => new CustomDelayModel(create);

    internal abstract IDelayScorer CreateScorer(DelayLayout layout, int channelCount, int windowLength);

    /// <summary>A model that cannot score both signs leaves that to GCC-PHAT.</summary>
    internal virtual IPolarityScorer CreatePolarityScorer(DelayLayout layout, int channelCount, int windowLength) =>
        new GccPhatScorer(layout, channelCount, windowLength);
}

/// <summary>Scores a frame's pairs as they are, and as if one channel of each were inverted. One instance per thread.</summary>
internal interface IPolarityScorer
{
    void Score(FrameSpectra frame, DelayScores asWired, DelayScores inverted);
}

/// <summary>One thread's working copy of a <see cref="DelayModel"/>.</summary>
internal interface IDelayScorer
{
    /// <summary>Scores a frame from its own window alone.</summary>
    void Score(FrameSpectra frame, DelayScores scores);

    /// <summary>The same, but it may borrow work from the frames since the last one that was scored alone.</summary>
    void ScoreAmongNeighbours(FrameSpectra frame, DelayScores scores) => Score(frame, scores);
}
