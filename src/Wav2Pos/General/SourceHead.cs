using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.General;

/// <summary>
/// What the source head says of a proposal: an offset in x, y and z, its log-odds, and the log of a factor on its error.
/// </summary>
internal static class SourceHead
{
    public const int LogOdds = 3, LogSpread = 4;

    /// <summary>An offset of 1 is this far.</summary>
    public const double OffsetMetres = 0.03;

    public static Proposal Revise(Proposal proposal, ReadOnlySpan<float> outputs, Box bounds) => proposal with
    {
        Position = bounds.Clamp(proposal.Position + (new Point3(outputs[0], outputs[1], outputs[2]) * OffsetMetres)),
        Covariance = proposal.Covariance * Math.Exp(2 * Math.Clamp(outputs[LogSpread], -2, 3)),
        LogOdds = Math.Clamp(outputs[LogOdds], -20, 20),
    };
}
