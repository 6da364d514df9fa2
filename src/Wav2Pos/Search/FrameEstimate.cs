using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>What a method makes of one frame. Estimates are reused.</summary>
internal sealed class FrameEstimate(DelayLayout layout)
{
    /// <summary>Left at 0 by a method that scores no delays.</summary>
    public DelayScores Scores { get; } = new(layout);

    /// <summary>Whether the frame took its place from its neighbours, so that the scores are not its own.</summary>
    public bool IsInterpolated { get; set; }

    /// <summary>Where the source may be, in the rig's coordinates.</summary>
    public List<Proposal> Proposals { get; } = [];

    /// <summary>Whether the frame has a source at all. A hiss has a smooth spectrum, and shows only by a clear place.</summary>
    public bool IsSounding(bool hasSharedSound) =>
        Proposals.Count > 0 && (hasSharedSound || Proposal.Likeliest(Proposals).Probability > 0.7);

    /// <summary>Lowers all odds alike, so that none is over the limit.</summary>
    public void LimitOdds(double mostLogOdds)
    {
        double excess = Proposals.Count == 0 ? 0 : Math.Max(0, Proposal.Likeliest(Proposals).LogOdds - mostLogOdds);
        for (int rank = 0; rank < Proposals.Count; rank++)
        {
            Proposals[rank] = Proposals[rank] with { LogOdds = Proposals[rank].LogOdds - excess };
        }
    }
}
