using Wav2Pos.Frames;
using Wav2Pos.Search;

namespace Wav2Pos.Methods;

/// <summary>One thread's working copy of a <see cref="LocationMethod"/>.</summary>
internal interface IFrameEstimator
{
    /// <summary>Fills in an estimate, which comes without proposals, for each frame.</summary>
    void Estimate(ReadOnlySpan<FrameSpectra> frames, ReadOnlySpan<FrameEstimate> estimates);
}
