using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;

namespace Wav2Pos.Events;

/// <summary>
/// The likeliest position for one choice of arrivals. The time of emission is unknown, and so is the true size of the range
/// errors: the site's are only a guess, which the misfit corrects. That makes the likelihood Student's t.
/// </summary>
internal sealed class Fix
{
    /// <summary>The guess at the size of the errors counts as much as this many spare microphones.</summary>
    private const double GuessWeight = 3;

    private const double CleanInflation = 3;
    private const int MostSteps = 25;

    private readonly Site site;

    /// <summary>[arrival]: the inverse variance of its range.</summary>
    private readonly double[] weights;

    /// <summary>Climbs from a starting place. There must be more arrivals than dimensions.</summary>
    public Fix(Site site, Arrival[] arrivals, Point3 start)
    {
        (this.site, Arrivals, Position) = (site, arrivals, site.Space.Clamp(start));
        weights = new double[arrivals.Length];
        for (int pass = 0; pass < 2; pass++)
        {
            for (int i = 0; i < weights.Length; i++)
            {
                weights[i] = 1 / VarianceOf(site, arrivals[i], Range(arrivals[i].Microphone));
            }

            Climb();
        }

        (OffsetMetres, ChiSquare) = Misfit(Position);
    }

    public Arrival[] Arrivals { get; }

    public Point3 Position { get; private set; }

    /// <summary>The lag at which the sound was emitted. A microphone should hear it at this plus its range.</summary>
    public double OffsetMetres { get; }

    public double ChiSquare { get; }

    /// <summary>Arrivals beyond those that just fix a position. Only they can show that it is wrong.</summary>
    public int Spare => Arrivals.Length - 1 - site.Dimensions;

    public double ResidualMetres => Math.Sqrt(Arrivals.Average(arrival => Math.Pow(Residual(arrival), 2)));

    /// <summary>How many times larger than guessed the variances seem to be.</summary>
    public double Inflation => (GuessWeight + ChiSquare) / (GuessWeight + Spare);

    /// <summary>Whether the misfit is about as small as the site assumes.</summary>
    public bool IsClean => Inflation <= CleanInflation;

    /// <summary>The logarithm of how well the arrivals fit, which is 0 at best.</summary>
    public double LogFit => -0.5 * (GuessWeight + Spare) * Math.Log(1 + (ChiSquare / GuessWeight));

    /// <summary>The covariance of the position in m², were the posterior Gaussian.</summary>
    public Matrix3 Covariance => Linearise().Stiffness.Inverse();

    public static double VarianceOf(Site site, Arrival arrival, double rangeMetres) =>
        site.RangeVariance(rangeMetres) + (arrival.DeviationMetres * arrival.DeviationMetres);

    /// <summary>The fix that exactly timed arrivals from this place would give.</summary>
    public Fix Ideal() => new(
        site, [.. Arrivals.Select(one => one with { LagMetres = ExpectedLag(one.Microphone), DeviationMetres = 0 })], Position);

    public bool Uses(int microphone) => Array.Exists(Arrivals, arrival => arrival.Microphone == microphone);

    public double Range(int microphone) => Position.DistanceTo(site.Positions[microphone]);

    /// <summary>The lag in metres at which a microphone should hear the sound.</summary>
    public double ExpectedLag(int microphone) => OffsetMetres + Range(microphone);

    public double Residual(Arrival arrival) => arrival.LagMetres - ExpectedLag(arrival.Microphone);

    /// <summary>Up to a constant.</summary>
    public double LogPosterior(Point3 position) => site.LogPrior(position)
        - (0.5 * (GuessWeight + Arrivals.Length - 1) * Math.Log(1 + (Misfit(position).ChiSquare / GuessWeight)));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Offset, double ChiSquare) Misfit(Point3 position)
    {
        // Sums are taken from the first offset, lest the digits be lost at a great range.
        double first = Arrivals[0].LagMetres - position.DistanceTo(site.Positions[Arrivals[0].Microphone]);
        double total = 0, sum = 0, squares = 0;
        for (int i = 0; i < weights.Length; i++)
        {
            double offset = Arrivals[i].LagMetres - position.DistanceTo(site.Positions[Arrivals[i].Microphone]) - first;
            total += weights[i];
            sum += weights[i] * offset;
            squares += weights[i] * offset * offset;
        }

        return (first + (sum / total), Math.Max(0, squares - (sum * sum / total)));
    }

    /// <summary>Gauss-Newton steps, shortened until they gain.</summary>
    private void Climb()
    {
        double height = LogPosterior(Position);
        for (int count = 0; count < MostSteps; count++)
        {
            Point3 step = Step();
            double gain = 0;
            for (double share = 1; share > 0.001 && !(gain > 0); share /= 4)
            {
                Point3 next = site.Space.Clamp(Position + (step * share));
                gain = LogPosterior(next) - height;
                if (gain > 0)
                {
                    (Position, height) = (next, height + gain);
                }
            }

            if (!(gain > 1e-3))
            {
                return;
            }
        }
    }

    /// <summary>An axis along which the position presses against the edge of the space is held.</summary>
    private Point3 Step()
    {
        (Point3 gradient, Matrix3 stiffness) = Linearise();
        double Held(int axis) => (gradient[axis] < 0 ? site.Space.Min[axis] : site.Space.Max[axis]) == Position[axis] ? 1e12 : 0;
        return (stiffness + Matrix3.Diagonal(Held(0), Held(1), Held(2))).Inverse() * gradient;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (Point3 Gradient, Matrix3 Stiffness) Linearise()
    {
        (double offset, double chiSquare) = Misfit(Position);
        (Point3 gradient, Point3 sum, Matrix3 outer, double total) = (default, default, default, 0);
        for (int i = 0; i < weights.Length; i++)
        {
            double range = Range(Arrivals[i].Microphone);
            Point3 away = (Position - site.Positions[Arrivals[i].Microphone]) / (range + 1e-9);
            gradient += away * (weights[i] * (Arrivals[i].LagMetres - offset - range));
            sum += away * weights[i];
            outer += Matrix3.Outer(away) * weights[i];
            total += weights[i];
        }

        // Whatever all ranges share is lost with the time of emission.
        Matrix3 information = outer - (Matrix3.Outer(sum) * (1 / total));
        double trust = (GuessWeight + Arrivals.Length - 1) / (GuessWeight + chiSquare);
        Point3 size = site.Space.Size;
        static double Uniform(double side) => 12 / ((side * side) + 1e-10);
        (Point3 pull, Matrix3 prior) = site.PriorSlope(Position);
        Matrix3 walls = Matrix3.Diagonal(Uniform(size.X), Uniform(size.Y), Uniform(size.Z));
        return ((gradient * trust) + pull, (information * trust) + prior + walls);
    }
}
