using Wav2Pos.Geometry;

namespace Wav2Pos.Multilateration;

/// <summary>A linear fact about a source at x from a reference microphone, and so at the range ρ = |x|: A·x + Bρ = C.</summary>
internal readonly record struct Constraint(Point3 A, double B, double C)
{
    /// <summary>Another microphone, at this offset from the reference, is so much further from the source.</summary>
    public static Constraint RangeDifference(Point3 offset, double metres) =>
        new(offset * 2, 2 * metres, offset.Dot(offset) - (metres * metres));

    public static Constraint Range(double metres) => new(default, 1, metres);

    /// <summary>The source is this far above the reference.</summary>
    public static Constraint Height(double metres) => new(new Point3(0, 0, 1), 0, metres);
}

/// <summary>A position in closed form from the fewest facts that fix one.</summary>
internal static class MinimalSolver
{
    /// <summary>
    /// Three constraints leave a line in (x, ρ), which meets the cone ρ = |x| at most twice. Flat arrays are no exception.
    /// </summary>
    /// <returns>How many offsets from the reference were written: 0 to 2.</returns>
    public static int Solve(in Constraint p, in Constraint q, in Constraint r, Span<Point3> offsets)
    {
        var rows = new Matrix3(p.A, q.A, r.A);
        var b = new Point3(p.B, q.B, r.B);
        Matrix3 gram = (rows * rows.Transposed()) + Matrix3.Outer(b);
        if (!(gram.Determinant > 1e-12))
        {
            return 0;
        }

        // The line passes through the least-norm solution, along the null vector.
        Point3 weights = gram.Inverse() * new Point3(p.C, q.C, r.C);
        (Point3 x, double range) = (rows.Transposed() * weights, b.Dot(weights));
        (Point3 along, double rangeAlong) =
            ((q.A.Cross(r.A) * p.B) + (r.A.Cross(p.A) * q.B) + (p.A.Cross(q.A) * r.B), -rows.Determinant);
        double square = along.Dot(along) - (rangeAlong * rangeAlong);
        double half = x.Dot(along) - (range * rangeAlong), constant = x.Dot(x) - (range * range);

        // Noise can push a double root off the cone. The nearest miss then stands in for it.
        double root = Math.Sqrt(Math.Max(0, (half * half) - (square * constant)));
        int count = 0;
        foreach (double step in (ReadOnlySpan<double>)[(-half + root) / square, (-half - root) / square])
        {
            if (double.IsFinite(step) && range + (step * rangeAlong) >= 0)
            {
                offsets[count++] = x + (along * step);
            }
        }

        return count;
    }
}
