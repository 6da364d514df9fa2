using System.Runtime.CompilerServices;

namespace Wav2Pos.Geometry;

/// <summary>A 3 x 3 matrix by its rows, for covariances of positions and velocities.</summary>
internal readonly record struct Matrix3(Point3 X, Point3 Y, Point3 Z)
{
    public double Trace => X.X + Y.Y + Z.Z;

    public double Determinant => X.Dot(Y.Cross(Z));

    public static Matrix3 Diagonal(double x, double y, double z) => new(new(x, 0, 0), new(0, y, 0), new(0, 0, z));

    public static Matrix3 Diagonal(double value) => Diagonal(value, value, value);

    /// <summary>The product v vᵀ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3 Outer(Point3 v) => new(v * v.X, v * v.Y, v * v.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3 operator +(in Matrix3 a, in Matrix3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    public static Matrix3 operator -(in Matrix3 a, in Matrix3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static Matrix3 operator *(in Matrix3 a, double scale) => new(a.X * scale, a.Y * scale, a.Z * scale);

    public static Point3 operator *(in Matrix3 a, Point3 v) => new(a.X.Dot(v), a.Y.Dot(v), a.Z.Dot(v));

    public static Matrix3 operator *(in Matrix3 a, in Matrix3 b) => new(b.MixRows(a.X), b.MixRows(a.Y), b.MixRows(a.Z));

    public Matrix3 Transposed() => new(new(X.X, Y.X, Z.X), new(X.Y, Y.Y, Z.Y), new(X.Z, Y.Z, Z.Z));

    public Matrix3 Inverse() => new Matrix3(Y.Cross(Z), Z.Cross(X), X.Cross(Y)).Transposed() * (1 / Determinant);

    /// <summary>The quadratic form vᵀ M v: a squared Mahalanobis distance, if M is an inverse covariance.</summary>
    public double Form(Point3 v) => v.Dot(this * v);

    /// <summary>The unit eigenvector of the largest eigenvalue of a covariance.</summary>
    public Point3 MainAxis()
    {
        // Repeated squaring leaves every row along that eigenvector.
        Matrix3 power = this;
        for (int step = 0; step < 12; step++)
        {
            power *= 1 / power.Trace;
            power *= power;
        }

        Point3 row = power.X.X >= Math.Max(power.Y.Y, power.Z.Z) ? power.X : power.Y.Y >= power.Z.Z ? power.Y : power.Z;
        return row / row.Length;
    }

    private Point3 MixRows(Point3 weights) => (X * weights.X) + (Y * weights.Y) + (Z * weights.Z);
}
