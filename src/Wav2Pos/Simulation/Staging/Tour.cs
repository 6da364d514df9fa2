using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Staging;

/// <summary>The control points of laps round a space, now wide and now close, crouching and standing.</summary>
internal sealed class Tour(Box space, Random random)
{
    /// <summary>Control points in a lap. Fewer would cut the corners.</summary>
    private const int PointsPerLap = 14;

    /// <summary>As shares of the way from the middle to the edge, and from the lowest height to the highest.</summary>
    private static readonly Interval Reach = new(0.55, 1), Standing = new(0.75, 0.9), Crouching = new(0.05, 0.3);

    private readonly double turn = (random.Chance(0.5) ? 1 : -1) * Math.Tau / PointsPerLap;
    private double angle = random.Uniform(0, Math.Tau);
    private bool standing;
    private int pointsInPosture;

    /// <summary>The length of a lap along the edge, which is about that of one that weaves and crouches inside it.</summary>
    public static double LapMetres(Box space) => 2 * (space.Size.X + space.Size.Y);

    /// <summary>About the distance between control points.</summary>
    public static double StrideMetres(Box space) => LapMetres(space) * Reach.Min / PointsPerLap;

    public Point3 Next()
    {
        if (--pointsInPosture <= 0)
        {
            standing = !standing;
            pointsInPosture = standing ? random.Next(3, 6) : random.Next(2, 4);
        }

        angle += turn * random.Uniform(0.7, 1.3);
        (double sin, double cos) = Math.SinCos(angle);

        // Dividing by the larger of the two turns a circle into the rectangle of the walls.
        double reach = Reach.Draw(random) / Math.Max(Math.Abs(sin), Math.Abs(cos)) / 2;
        return new Point3(
            space.Centre.X + (cos * reach * space.Size.X),
            space.Centre.Y + (sin * reach * space.Size.Y),
            double.Lerp(space.Min.Z, space.Max.Z, (standing ? Standing : Crouching).Draw(random)));
    }
}
