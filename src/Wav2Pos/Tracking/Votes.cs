using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Tracking;

/// <summary>The probabilities of a whole recording's proposals, pooled in small cubes so that the memory stays bounded.</summary>
internal sealed class Votes
{
    private const double CubeMetres = 0.1;

    /// <summary>Past this many, only a likely proposal opens a new cube.</summary>
    private const int MostCubes = 20_000;

    private readonly Dictionary<(int, int, int), Pool> cubes = [];

    public double Total { get; private set; }

    public void Cast(Proposal proposal)
    {
        Point3 scaled = proposal.Position / CubeMetres;
        (int, int, int) cube = ((int)Math.Floor(scaled.X), (int)Math.Floor(scaled.Y), (int)Math.Floor(scaled.Z));
        if (cubes.TryGetValue(cube, out Pool pool) || cubes.Count < MostCubes || proposal.Probability > 0.3)
        {
            cubes[cube] = pool.With(new Pool(proposal.Position * proposal.Probability, proposal.Probability));
        }

        Total += proposal.Probability;
    }

    /// <summary>The votes within 30 cm of a place.</summary>
    public double Near(Point3 place) => Around(place).Weight;

    /// <summary>The centres of the largest clusters of votes, largest first.</summary>
    public IEnumerable<Point3> Favourites() => cubes.Values.OrderByDescending(pool => pool.Weight).Take(32)
        .Select(pool => Around(pool.Centre)).OrderByDescending(cluster => cluster.Weight).Select(cluster => cluster.Centre);

    private Pool Around(Point3 place) =>
        cubes.Values.Where(pool => pool.Centre.DistanceTo(place) < Odds.HitMetres).Aggregate(default(Pool), (a, b) => a.With(b));

    private readonly record struct Pool(Point3 WeightedSum, double Weight)
    {
        public Point3 Centre => WeightedSum / Weight;

        public Pool With(Pool other) => new(WeightedSum + other.WeightedSum, Weight + other.Weight);
    }
}
