using Wav2Pos.Geometry;

namespace Wav2Pos.Events;

/// <summary>
/// The radius that holds a source 9 times in 10. The posterior is sampled, because it is far from Gaussian just where it matters:
/// along the range of a distant sound, about the plane of a flat array, and where other arrivals fit another place.
/// </summary>
internal static class Uncertainty
{
    private const double Share = 0.9;
    private const int Steps = 1200, MostRivals = 5;

    /// <summary>Hypotheses with less than e⁻⁴ of the best one's odds cannot move the radius.</summary>
    private const double NegligibleLogOdds = 4;

    /// <param name="site">Where sounds can be.</param>
    /// <param name="hypotheses">Likeliest first. The radius is around the first.</param>
    public static double RadiusMetres(Site site, IReadOnlyList<Hypothesis> hypotheses)
    {
        Hypothesis best = hypotheses[0];
        (double Metres, double Weight)[] samples =
        [
            .. from hypothesis in hypotheses.Take(MostRivals)
               where hypothesis.LogOdds > best.LogOdds - NegligibleLogOdds
               let weight = Math.Exp(hypothesis.LogOdds - best.LogOdds)
               from place in Sample(site, hypothesis.Fix)
               select (place.DistanceTo(best.Fix.Position), weight),
        ];
        Array.Sort(samples, (a, b) => a.Metres.CompareTo(b.Metres));
        double left = Share * samples.Sum(sample => sample.Weight);
        return samples.First(sample => (left -= sample.Weight) <= 0).Metres;
    }

    /// <summary>A Metropolis chain with a fixed seed, so that the same sound always gets the same radius.</summary>
    private static IEnumerable<Point3> Sample(Site site, Fix fix)
    {
        var random = new Random(1);
        Matrix3 root = Cholesky(fix.Covariance);
        double Even() => (2 * random.NextDouble()) - 1;

        // From 0.4 to 4 times the Gaussian's size, since the posterior may be narrower or far wider than that.
        double Stretch() => 4 * Math.Pow(0.1, Math.Pow(random.NextDouble(), 2));
        Point3 Jump() => root * new Point3(Even(), Even(), Even()) * Stretch();
        Point3 place = fix.Position;
        double height = fix.LogPosterior(place);
        for (int step = 0; step < Steps; step++)
        {
            // Every third step goes straight out from the array or in, by a factor. That follows a ridge to any distance.
            bool isRadial = step % 3 == 0;
            double logFactor = isRadial ? Even() : 0;
            Point3 next = isRadial ? place * Math.Exp(logFactor) : place + Jump();
            next = site.Dimensions == 2 ? next with { Z = place.Z } : next;
            double nextHeight = site.Space.Contains(next) ? fix.LogPosterior(next) : double.NegativeInfinity;
            if (Math.Log(random.NextDouble()) < nextHeight - height + (site.Dimensions * logFactor))
            {
                (place, height) = (next, nextHeight);
            }

            yield return place;
        }
    }

    /// <summary>The lower triangle L for which L Lᵀ is the covariance.</summary>
    private static Matrix3 Cholesky(Matrix3 covariance)
    {
        static double Root(double variance) => Math.Sqrt(Math.Max(variance, 1e-14));
        double xx = Root(covariance.X.X), yx = covariance.Y.X / xx, zx = covariance.Z.X / xx;
        double yy = Root(covariance.Y.Y - (yx * yx)), zy = (covariance.Z.Y - (zx * yx)) / yy;
        double zz = Root(covariance.Z.Z - (zx * zx) - (zy * zy));
        return new Matrix3(new Point3(xx, 0, 0), new Point3(yx, yy, 0), new Point3(zx, zy, zz));
    }
}
