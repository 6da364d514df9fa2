using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tracking;

/// <summary>
/// A Kalman filter's belief about a source whose velocity wanders about zero (an Ornstein-Uhlenbeck process): it keeps its
/// course over a short pause, and does not fly off over a long one.
/// </summary>
/// <param name="Position">In metres.</param>
/// <param name="Velocity">In m/s.</param>
/// <param name="Pp">The covariance of the position.</param>
/// <param name="Pv">That of position (rows) with velocity (columns).</param>
/// <param name="Vv">That of the velocity.</param>
internal readonly record struct Motion(Point3 Position, Point3 Velocity, Matrix3 Pp, Matrix3 Pv, Matrix3 Vv)
{
    /// <summary>How long a velocity is remembered.</summary>
    private const double MemorySeconds = 2.5;

    /// <summary>How far from its centre a frame's sound typically lies.</summary>
    private const double TimingSeconds = 0.04;

    /// <summary>The long-run variance of the velocity, in m²/s². Sources move less up and down.</summary>
    private static readonly Matrix3 Speeds = Matrix3.Diagonal(0.6 * 0.6, 0.6 * 0.6, 0.18 * 0.18);

    /// <summary>The belief before any measurement: anywhere within metres of a place, at any usual speed.</summary>
    public static Motion Near(Point3 position) => new(position, default, Matrix3.Diagonal(100), default, Speeds);

    /// <summary>After so long, the velocity is Kept times the old one, which has moved the source for Carried seconds.</summary>
    public static (double Kept, double Carried) Decay(double seconds)
    {
        double kept = Math.Exp(-seconds / MemorySeconds);
        return (kept, MemorySeconds * (1 - kept));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Motion After(double seconds)
    {
        (double a, double b) = Decay(seconds);
        double drift = MemorySeconds * ((2 * seconds) - (b * (3 - a)));
        return new Motion(
            Position + (Velocity * b),
            Velocity * a,
            Pp + ((Pv + Pv.Transposed()) * b) + (Vv * (b * b)) + (Speeds * drift),
            ((Pv + (Vv * b)) * a) + (Speeds * (b * (1 - a))),
            (Vv * (a * a)) + (Speeds * (1 - (a * a))));
    }

    /// <summary>The covariance of a measurement about <see cref="Position"/>. Speed adds to it.</summary>
    public Matrix3 Spread(in Matrix3 measurementCovariance) =>
        Pp + measurementCovariance + Matrix3.Outer(Velocity * TimingSeconds);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public Motion Given(Point3 measured, in Matrix3 covariance)
    {
        Matrix3 precision = Spread(covariance).Inverse();
        Matrix3 positionGain = Pp * precision, velocityGain = Pv.Transposed() * precision;
        Point3 surprise = measured - Position;
        return new Motion(
            Position + (positionGain * surprise),
            Velocity + (velocityGain * surprise),
            Symmetric(Pp - (positionGain * Pp)),
            Pv - (positionGain * Pv),
            Symmetric(Vv - (velocityGain * Pv)));
    }

    /// <summary>Rounding errors that break the symmetry would grow from frame to frame.</summary>
    private static Matrix3 Symmetric(in Matrix3 matrix) => (matrix + matrix.Transposed()) * 0.5;
}
