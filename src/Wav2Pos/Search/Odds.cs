using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

internal static class Odds
{
    /// <summary>The error that <see cref="TrackPoint.Confidence"/> speaks of.</summary>
    public const double HitMetres = 0.3;

    public static double ToProbability(double logOdds) => 1 / (1 + Math.Exp(-logOdds));

    public static double FromProbability(double probability) =>
        Math.Log(Math.Max(probability, 1e-9) / Math.Max(1 - probability, 1e-9));

    /// <summary>
    /// Roughly the chance that an error of this covariance is under <see cref="HitMetres"/>, with heavier tails than a Gaussian.
    /// </summary>
    public static double OfHit(in Matrix3 covariance) =>
        1 / Math.Sqrt(1 + Math.Pow(1.2 * covariance.Trace / (HitMetres * HitMetres), 1.5));
}
