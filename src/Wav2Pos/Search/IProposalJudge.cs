using Wav2Pos.Delays;
using Wav2Pos.Frames;

namespace Wav2Pos.Search;

/// <summary>Gives the search's proposals their odds, and may correct them. One instance per thread.</summary>
internal interface IProposalJudge
{
    /// <summary>Revises a frame's proposals in place. They come strongest first.</summary>
    void Judge(FrameSpectra frame, DelayScores scores, List<Proposal> proposals);
}
