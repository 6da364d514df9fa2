using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>A place where a frame's source may be.</summary>
/// <param name="Position">In the rig's coordinates.</param>
/// <param name="Covariance">Of the position, in m², if the proposal is right.</param>
/// <param name="Strength">The pairs' delay scores at this place, summed, over the root of their number.</param>
/// <param name="LogOdds">That it is right: that a source is within the covariance's reach.</param>
internal readonly record struct Proposal(Point3 Position, Matrix3 Covariance, double Strength, double LogOdds = 0)
{
    public double Probability => Odds.ToProbability(LogOdds);

    /// <summary>The one with the best odds, of at least one.</summary>
    public static Proposal Likeliest(List<Proposal> proposals)
    {
        Proposal best = proposals[0];
        foreach (Proposal proposal in proposals)
        {
            best = proposal.LogOdds > best.LogOdds ? proposal : best;
        }

        return best;
    }
}
