using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

internal static class Confidence
{
    public const double MostAtEdge = 0.25;

    public static double OfPath(in Smoothed source, in Matrix3 geometry, int spareRanges, bool isLive)
    {
        double support = (isLive ? 1.7 : 1) * source.Support, vagueness = source.Covariance.Trace / 0.01;
        double logOdds = (1.4 * Math.Log(support + 0.05)) - (0.6 * Math.Log(vagueness)) - (1.25 / (1 + spareRanges)) - 0.4;
        return Odds.ToProbability(logOdds) * Odds.OfHit((source.Covariance * 0.3) + (geometry * 0.1));
    }

    public static double OfFrame(double chance, int spareRanges)
    {
        return Odds.ToProbability(Odds.FromProbability(chance) + 0.45);
    }

    public static double OfRest(double share, double votes, double fit, in Matrix3 geometry, int spareRanges)
    {
        return Math.Min(1, share / 0.55) * (1 - Math.Exp(-1.5 * votes)) * Odds.OfHit(geometry) * Math.Min(1, fit / 0.7);
    }
}
