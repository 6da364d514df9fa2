namespace Wav2Pos.Geometry;

/// <summary>A position or a displacement, in metres. Z points up.</summary>
/// <param name="X">Metres along the first horizontal axis.</param>
/// <param name="Y">Metres along the second horizontal axis.</param>
/// <param name="Z">Metres up.</param>
public readonly record struct Point3(double X, double Y, double Z)
{
    /// <summary>The distance from the origin, in metres.</summary>
    public double Length => Math.Sqrt(Dot(this));

    internal bool IsFinite => double.IsFinite(X) && double.IsFinite(Y) && double.IsFinite(Z);

    internal double this[int axis] => axis switch { 0 => X, 1 => Y, _ => Z };

    /// <summary>Adds per axis.</summary>
    public static Point3 operator +(Point3 a, Point3 b) => new(a.X + b.X, a.Y + b.Y, a.Z + b.Z);

    /// <summary>Subtracts per axis.</summary>
    public static Point3 operator -(Point3 a, Point3 b) => new(a.X - b.X, a.Y - b.Y, a.Z - b.Z);

    /// <summary>Scales every axis.</summary>
    public static Point3 operator *(Point3 a, double scale) => new(a.X * scale, a.Y * scale, a.Z * scale);

    /// <summary>Divides every axis.</summary>
    public static Point3 operator /(Point3 a, double divisor) => new(a.X / divisor, a.Y / divisor, a.Z / divisor);

    /// <summary>The distance to another position, in metres.</summary>
    public double DistanceTo(Point3 other) => (this - other).Length;

    /// <inheritdoc/>
    public override string ToString() => FormattableString.Invariant($"({X:0.###}, {Y:0.###}, {Z:0.###})");

    internal static Point3 Min(Point3 a, Point3 b) => new(Math.Min(a.X, b.X), Math.Min(a.Y, b.Y), Math.Min(a.Z, b.Z));

    internal static Point3 Max(Point3 a, Point3 b) => new(Math.Max(a.X, b.X), Math.Max(a.Y, b.Y), Math.Max(a.Z, b.Z));

    internal static Point3 Lerp(Point3 a, Point3 b, double fraction) => a + ((b - a) * fraction);

    internal double Dot(Point3 other) => (X * other.X) + (Y * other.Y) + (Z * other.Z);

    internal Point3 Cross(Point3 other) =>
        new((Y * other.Z) - (Z * other.Y), (Z * other.X) - (X * other.Z), (X * other.Y) - (Y * other.X));
}
