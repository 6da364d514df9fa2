using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>The principal axes of some vectors, from the one along which they reach furthest.</summary>
internal sealed class PrincipalAxes
{
    public PrincipalAxes(Point3[] vectors)
    {
        static Point3 MainAxis(IEnumerable<Point3> of, Matrix3 least) =>
            of.Aggregate(least, (sum, vector) => sum + Matrix3.Outer(vector)).MainAxis();
        Point3 longest = MainAxis(vectors, Matrix3.Diagonal(1e-12));
        Matrix3 across = Matrix3.Diagonal(1) - Matrix3.Outer(longest);
        Point3 middle = MainAxis(vectors.Select(vector => across * vector), across * 1e-12);
        Axes = [longest, middle, longest.Cross(middle)];
        Deviations = Array.ConvertAll(Axes, axis => Math.Sqrt(vectors.Average(vector => Math.Pow(vector.Dot(axis), 2))));
    }

    /// <summary>Three unit vectors.</summary>
    public Point3[] Axes { get; }

    /// <summary>The root mean square of the vectors along each axis.</summary>
    public double[] Deviations { get; }

    /// <summary>Those of points about their mean.</summary>
    public static PrincipalAxes Of(Point3[] points)
    {
        Point3 centre = Tally.Mean(points);
        return new PrincipalAxes(Array.ConvertAll(points, point => point - centre));
    }
}
