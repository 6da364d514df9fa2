using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>The probability that a row lies within 30 cm of a source, for each kind of row.</summary>
/// <remarks>
/// The weights are maximum-likelihood fits for the embedded model, on 300 simulated scenes for paths and 160 for sources at rest:
/// 4 to 8 microphones, bare and lived-in rooms and compact arrays, with some of the rigs also stated wrongly.
/// </remarks>
internal static class Confidence
{
    /// <summary>A source outside the space to search is put against its edge, so a row there cannot be trusted.</summary>
    public const double MostAtEdge = 0.25;

    /// <summary>The variances in m² that a path's and the geometry's are measured against.</summary>
    private const double UsualPathVariance = 0.01, HitVariance = Odds.HitMetres * Odds.HitMetres;

    /// <summary>The fits saw only instants with a source. A path on less support than this may be noise.</summary>
    private const double LeastSupport = 0.4;

    /// <summary>
    /// Nine sound rigs in ten fit better than the second number, and half of those with swapped rows worse than 0.5.
    /// </summary>
    private const double WorstFit = 0.4, SoundFit = 0.7;

    /// <summary>The share of the geometry's variance that no smoothing removes: ranges that are always off by 4 mm.</summary>
    private const double LastingShare = 0.07;

    private static readonly PathWeights Offline = new(
        new(Bias: 5.27, MeanOdds: 1.57, Sightings: -1.08, Vagueness: -0.5, Scarcity: 0.16, Compact: -2.51),
        new(Bias: 3.31, Geometry: -0.72, Vagueness: -0.82));

    private static readonly PathWeights Live = new(
        new(Bias: 8.53, MeanOdds: 2.93, Sightings: -1, Vagueness: 0.16, Scarcity: -1.14, Compact: -5.52),
        new(Bias: 1.96, Geometry: 0.04, Vagueness: -1.26));

    /// <summary>That the path is the source's, times that it is then within 30 cm.</summary>
    /// <param name="path">At the row's frame.</param>
    /// <param name="rig">The microphones.</param>
    /// <param name="spareRanges">Those of the live microphones.</param>
    /// <param name="isLive">Whether the path has been seen from one side only.</param>
    public static double OfPath(in Smoothed path, Rig rig, int spareRanges, bool isLive)
    {
        (RightWeights right, NearWeights near) = isLive ? Live : Offline;
        double meanProbability = path.Support / (path.Sightings + 1e-3);
        double vagueness = Math.Log(path.Covariance.Trace / UsualPathVariance);
        Matrix3 ofGeometry = rig.CovarianceAt(rig.Bounds.Clamp(path.Position));
        double geometry = Math.Log(ofGeometry.Trace / HitVariance);

        // Many weak sightings in a row are more often an echo that stays put than a few are.
        double isRight = right.Bias
            + (right.MeanOdds * Math.Log((meanProbability + 0.01) / (1.01 - meanProbability)))
            + (right.Sightings * Math.Log(path.Sightings + 0.05))
            + (right.Vagueness * vagueness)
            + (right.Scarcity / (1 + spareRanges))
            + (rig.Shape.IsCompact ? right.Compact : 0);
        double isNear = near.Bias + (near.Geometry * geometry) + (near.Vagueness * vagueness);
        double most = Math.Min(1 - Math.Exp(-path.Support / LeastSupport), Odds.OfHit(ofGeometry * LastingShare));
        return Math.Min(most, Odds.ToProbability(isRight) * Odds.ToProbability(isNear));
    }

    /// <summary>
    /// From the proposals' own chance of a hit, which was learnt on pauses too and so is too low while a source sounds.
    /// </summary>
    public static double OfFrame(double chance)
    {
        const double Bias = 0.55, SlopeIfUnlikely = 0.62, SlopeIfLikely = 1.61;
        double logOdds = Odds.FromProbability(chance);
        return Odds.ToProbability(Bias + (logOdds * (logOdds < 0 ? SlopeIfUnlikely : SlopeIfLikely)));
    }

    /// <summary>Of a source at rest.</summary>
    /// <param name="share">Its share of the frames' votes.</param>
    /// <param name="votes">Their sum.</param>
    /// <param name="fit">From <see cref="PlaceFit"/>.</param>
    /// <param name="geometry">The covariance of a place there.</param>
    /// <param name="spareRanges">Those of the live microphones.</param>
    public static double OfRest(double share, double votes, double fit, in Matrix3 geometry, int spareRanges)
    {
        const double Bias = -5.05, ShareWeight = 3.38, VotesWeight = 0.52, MostVotes = 10, FitWeight = 4.98;
        const double ScarcityWeight = -1.87, NearBias = 6.72, GeometryWeight = -2;
        double isRight = Bias
            + (ShareWeight * share)
            + (VotesWeight * Math.Log(Math.Min(votes, MostVotes) + 0.01))
            + (FitWeight * fit)
            + (ScarcityWeight / (1 + spareRanges));
        double isNear = NearBias + (GeometryWeight * Math.Log(geometry.Trace / HitVariance));
        double isRigSound = Math.Clamp((fit - WorstFit) / (SoundFit - WorstFit), 0, 1);
        double most = 1 - Math.Exp(-votes / LeastSupport);
        return Math.Min(most, Odds.ToProbability(isRight) * Odds.ToProbability(isNear) * isRigSound);
    }

    private sealed record PathWeights(RightWeights Right, NearWeights Near);

    private readonly record struct RightWeights(
        double Bias, double MeanOdds, double Sightings, double Vagueness, double Scarcity, double Compact);

    private readonly record struct NearWeights(double Bias, double Geometry, double Vagueness);
}
