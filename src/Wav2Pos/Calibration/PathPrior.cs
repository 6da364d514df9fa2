using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>What is expected of a source's path: it keeps within its bounds, and mostly keeps its velocity.</summary>
/// <param name="bounds">Where the source may be.</param>
/// <param name="jitterMetres">How far a frame's source may lie from a smooth path.</param>
internal sealed class PathPrior(Box bounds, double jitterMetres)
{
    /// <summary>
    /// Jitters. A frame's sound lies some 40 ms from its centre, which makes the usual one. A smoother path resists echoes
    /// better, but also bends a rig to make the walk smaller, so it serves for a start and a looser one for the end.
    /// </summary>
    public const double Smooth = 0.02, Usual = 0.05, Loose = 0.1;

    private const double WallSlackMetres = 0.02;

    /// <summary>How fast the variance of a walker's velocity grows, in m²/s³.</summary>
    private const double Wander = 0.5;

    /// <summary>The chi-square past which a turn is taken for a jump, as to another talker, and hardly costs more.</summary>
    private const double Jump = 8;

    /// <summary>Adds the prior's equations, and returns its misfit.</summary>
    public double AddTo(NormalEquations system, Point3[] path, IObservations observations)
    {
        double misfit = 0;
        for (int point = 0; point < path.Length; point++)
        {
            misfit += AddWalls(system, point, path[point]);
            misfit += point + 2 < path.Length ? AddTurn(system, point, path, observations) : 0;
        }

        return misfit;
    }

    private double AddWalls(NormalEquations system, int point, Point3 place)
    {
        const double Weight = 1 / (WallSlackMetres * WallSlackMetres);
        Point3 back = bounds.Clamp(place) - place;
        double WeightAlong(int axis) => back[axis] != 0 || bounds.Size[axis] == 0 ? Weight : 0;
        system.AddPoint(point, Matrix3.Diagonal(WeightAlong(0), WeightAlong(1), WeightAlong(2)), back * Weight);
        return Weight * back.Dot(back);
    }

    /// <summary>The change of velocity over three points, under a Cauchy loss.</summary>
    private double AddTurn(NormalEquations system, int first, Point3[] path, IObservations observations)
    {
        double before = observations.SecondsOf(first + 1) - observations.SecondsOf(first);
        double after = observations.SecondsOf(first + 2) - observations.SecondsOf(first + 1);
        var factors = new Point3(1 / before, -(1 / before) - (1 / after), 1 / after);
        Point3 turn = (path[first] * factors.X) + (path[first + 1] * factors.Y) + (path[first + 2] * factors.Z);
        double variance = (Wander * (before + after) / 2) + (jitterMetres * jitterMetres * factors.Dot(factors));
        double excess = 1 + (turn.Dot(turn) / (variance * Jump));
        double weight = 1 / (variance * excess);
        for (int point = 0; point < 3; point++)
        {
            double share = weight * factors[point];
            system.AddPoint(first + point, Matrix3.Diagonal(share * factors[point]), turn * -share);
            for (int later = point + 1; later < 3; later++)
            {
                system.AddTie(first + point, first + later, share * factors[later]);
            }
        }

        return Jump * Math.Log(excess);
    }
}
