using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>How much of space a source has covered.</summary>
internal enum WalkShape
{
    Point,
    Line,
    Plane,
    Volume,
}

internal static class WalkShapes
{
    /// <summary>A path whose root mean square across its length is less than this is a line, and likewise a plane.</summary>
    private const double StraightMetres = 0.12, LevelMetres = 0.06;

    /// <summary>
    /// A flat path collects this share of a free one's scores if the walk was flat. Simulated tours give 0.35 and 0.8.
    /// </summary>
    private const double StraightShare = 0.8, LevelShare = 0.95;

    /// <summary>
    /// Where positions are given, the path shows it. A free rig, though, can bend a straight walk into a curve at no cost, so
    /// there the question is whether some rig with a flat path fits as well.
    /// </summary>
    public static WalkShape Of(Solution solution, CancellationToken cancellation)
    {
        Fit fit = solution.Best;
        double[] extents = PrincipalAxes.Of(fit.Sources).Deviations;
        bool FitsFlat(Point3 sides, double share) =>
            solution.Space is null && FlatTotal(fit, sides, cancellation) > share * fit.Total;
        double side = 8 * extents[0];
        return fit.IsAtRest ? WalkShape.Point
            : extents[1] < StraightMetres || FitsFlat(new Point3(side, 0, 0), StraightShare) ? WalkShape.Line
            : extents[2] < LevelMetres || FitsFlat(new Point3(side, side, 0), LevelShare) ? WalkShape.Plane
            : WalkShape.Volume;
    }

    private static double FlatTotal(Fit fit, Point3 sides, CancellationToken cancellation)
    {
        var path = new Box(sides * -0.5, sides * 0.5);
        var space = new Space(path, null, new Box().Grow(sides.X / 4));
        RigModel unplaced = fit.Model.Without(fit.Model.Used);
        var fitter = new Fitter(fit.Evidence, space, cancellation);
        return new ColdStart(fit.Evidence, unplaced, space, cancellation).Find().Take(2)
            .Max(start => fitter.Adjust(new Fit(fit.Evidence, start.Model, start.Path), blurSamples: 3, mostSteps: 5).Total);
    }
}
