using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>The probability that a row lies within 30 cm of a source, for each kind of row.</summary>
/// <remarks>
/// The weights are maximum-likelihood fits for the embedded model, on 930 simulated scenes for paths and 160 for sources at rest:
/// 4 to 11 microphones, spread, compact and in groups, in bare and lived-in rooms, and some stated wrongly.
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

    private static readonly PathWeights Offline = new(
        new(Bias: -0.58, MeanOdds: 1.41, Sightings: 1.45, Surprise: -1.83),
        new(Bias: 2, Path: -0.29, Proposals: -1.07, Geometry: 0.08));

    private static readonly PathWeights OfflineIfCompact = new(
        new(Bias: 2.2, MeanOdds: 1.77, Sightings: 0.62, Surprise: -4.99),
        new(Bias: 4.51, Path: -0.26, Proposals: -0.46, Geometry: -1.14));

    private static readonly PathWeights Live = new(
        new(Bias: 0.77, MeanOdds: 1.24, Sightings: 0.69, Surprise: -0.56),
        new(Bias: 1.84, Path: -0.46, Proposals: -0.6, Geometry: -0.07));

    private static readonly PathWeights LiveIfCompact = new(
        new(Bias: 4.02, MeanOdds: 1.08, Sightings: 0.05, Surprise: -4.27),
        new(Bias: 3.97, Path: -0.51, Proposals: -0.29, Geometry: -0.92));

    /// <summary>That the path is the source's, times that it is then within 30 cm.</summary>
    /// <param name="path">At the row's frame.</param>
    /// <param name="rig">The microphones.</param>
    /// <param name="isLive">Whether the path has been seen from one side only.</param>
    public static double OfPath(in Smoothed path, Rig rig, bool isLive)
    {
        (RightWeights right, NearWeights near) = (isLive, rig.Shape.IsCompact) switch
        {
            (false, false) => Offline,
            (false, true) => OfflineIfCompact,
            (true, false) => Live,
            (true, true) => LiveIfCompact,
        };

        // The small terms keep each ratio finite where there is hardly a sighting.
        Support support = path.Support;
        double meanProbability = support.Probability / (support.Count + 1e-3);
        double isRight = right.Bias
            + (right.MeanOdds * Math.Log((meanProbability + 0.01) / (1.01 - meanProbability)))
            + (right.Sightings * Math.Log(support.Count + 0.05))
            + (right.Surprise * (support.Surprise + 0.5) / (support.Count + 0.5));

        double proposalVariance = (support.Probability + 1e-3) / (support.Precision + 1e-3);
        double geometryVariance = rig.CovarianceAt(rig.Bounds.Clamp(path.Position)).Trace;
        double isNear = near.Bias
            + (near.Path * Math.Log(path.Covariance.Trace / UsualPathVariance))
            + (near.Proposals * Math.Log(proposalVariance / HitVariance))
            + (near.Geometry * Math.Log(geometryVariance / HitVariance));

        double most = 1 - Math.Exp(-support.Probability / LeastSupport);
        return Math.Min(most, Odds.ToProbability(isRight) * Odds.ToProbability(isNear));
    }

    /// <summary>
    /// From the proposals' own chance of a hit, which was learnt on pauses too and so is too low while a source sounds.
    /// </summary>
    public static double OfFrame(double chance)
    {
        const double Bias = 0.45, SlopeIfUnlikely = 0.6, SlopeIfLikely = 1.08;
        double logOdds = Odds.FromProbability(chance);
        return Odds.ToProbability(Bias + (logOdds * (logOdds < 0 ? SlopeIfUnlikely : SlopeIfLikely)));
    }

    /// <summary>A rig that is uncertain as a whole carries its track along, however well the sound fits it.</summary>
    public static double MostFor(MicrophoneArray microphones) =>
        Odds.OfHit(Matrix3.Diagonal(Math.Pow(microphones.StatedUncertaintyMetres, 2) / 3));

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

    private readonly record struct RightWeights(double Bias, double MeanOdds, double Sightings, double Surprise);

    /// <summary>Of the logarithms of three variances: the smoothed path's, the network's, and the geometry's.</summary>
    private readonly record struct NearWeights(double Bias, double Path, double Proposals, double Geometry);
}
