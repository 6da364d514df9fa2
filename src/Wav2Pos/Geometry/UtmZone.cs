using System.Numerics;

namespace Wav2Pos.Geometry;

/// <summary>
/// A zone of the Universal Transverse Mercator grid on WGS 84, by Krüger's series to the third order. That is good to a
/// millimetre, and the grid's scale is within 0.1 % of the ground's: less than a degree Celsius does to the speed of sound.
/// </summary>
internal readonly record struct UtmZone(int Number, bool IsNorth)
{
    private const double Flattening = 1 / 298.257223563, N = Flattening / (2 - Flattening), N2 = N * N, N3 = N2 * N;

    /// <summary>The metres of grid in a radian along the central meridian.</summary>
    private const double Radius = 0.9996 * 6378137 / (1 + N) * (1 + (N2 / 4));

    private const double FalseEasting = 500_000;

    private static readonly double[] Forward =
        [(N / 2) - (2 * N2 / 3) + (5 * N3 / 16), (13 * N2 / 48) - (3 * N3 / 5), 61 * N3 / 240];
    private static readonly double[] Backward = [(N / 2) - (2 * N2 / 3) + (37 * N3 / 96), (N2 / 48) + (N3 / 15), 17 * N3 / 480];
    private static readonly double[] ToGeodetic = [(2 * N) - (2 * N2 / 3) - (2 * N3), (7 * N2 / 3) - (8 * N3 / 5), 56 * N3 / 15];

    private double FalseNorthing => IsNorth ? 0 : 10_000_000;

    private double MeridianDegrees => (6 * Number) - 183;

    public static UtmZone At(double latitude, double longitude) =>
        new(Math.Min(60, (int)((longitude + 180) / 6) + 1), latitude >= 0);

    /// <summary>The easting and northing in metres, as x and y, of a place in degrees.</summary>
    public Point3 ToGrid(double latitude, double longitude)
    {
        double eccentricity = 2 * Math.Sqrt(N) / (1 + N), sine = Math.Sin(double.DegreesToRadians(latitude));
        double conformal = Math.Sinh(Math.Atanh(sine) - (eccentricity * Math.Atanh(eccentricity * sine)));
        (double sin, double cos) = Math.SinCos(double.DegreesToRadians(longitude - MeridianDegrees));
        (double north, double east) =
            Shift(Math.Atan2(conformal, cos), Math.Atanh(sin / Math.Sqrt(1 + (conformal * conformal))), Forward, sign: 1);
        return new Point3(FalseEasting + (Radius * east), FalseNorthing + (Radius * north), 0);
    }

    public (double Latitude, double Longitude) ToDegrees(Point3 grid)
    {
        (double north, double east) =
            Shift((grid.Y - FalseNorthing) / Radius, (grid.X - FalseEasting) / Radius, Backward, sign: -1);
        double conformal = Math.Asin(Math.Sin(north) / Math.Cosh(east));
        double latitude = conformal + ToGeodetic.Select((factor, order) => factor * Math.Sin(2 * (order + 1) * conformal)).Sum();
        double longitude = MeridianDegrees + double.RadiansToDegrees(Math.Atan2(Math.Sinh(east), Math.Cos(north)));
        return (double.RadiansToDegrees(latitude), Math.IEEERemainder(longitude, 360));
    }

    public override string ToString() => $"{Number} {(IsNorth ? "north" : "south")}";

    /// <summary>Goes between the sphere's transverse Mercator coordinates and the ellipsoid's.</summary>
    private static (double North, double East) Shift(double north, double east, double[] series, int sign)
    {
        var place = new Complex(north, east);
        Complex moved =
            series.Select((factor, order) => sign * factor * Complex.Sin(2 * (order + 1) * place)).Aggregate(place, Complex.Add);
        return (moved.Real, moved.Imaginary);
    }
}
