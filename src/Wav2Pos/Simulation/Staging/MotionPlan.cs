using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Staging;

/// <summary>
/// Draws how sources walk, turn and radiate. A walk is a cubic B-spline, which never leaves the box of its control
/// points.
/// </summary>
internal sealed class MotionPlan(SceneSettings settings, Box room, Point3[] microphones, double preRollSeconds)
{
    private const double WallGapMetres = 0.4, ClearanceMetres = 0.3, MaxTrebleShadow = 0.95;
    private const int Attempts = 20;

    private readonly Box space = Space(room, settings.SourceHeightMetres);
    private readonly Point3 arrayCentre = microphones.Aggregate((a, b) => a + b) / microphones.Length;

    /// <summary>Of the first sources, so that later ones keep their distance.</summary>
    private readonly List<Point3[]> walks = [];

    public Emitter Draw(Random random)
    {
        double speed = settings.SpeedMetresPerSecond.Draw(random);
        double treble = MaxTrebleShadow * settings.Directivity.Draw(random), bass = treble * random.Uniform(0.15, 0.8);
        double yaw = random.Uniform(0, Math.Tau), pitch = random.Uniform(-0.3, 0.3);
        double swing = speed > 0 ? random.Uniform(0.3, 2) : 0, swingRate = random.Uniform(0.1, 0.6);
        int steps = (int)((preRollSeconds + settings.Seconds) / Emitter.StepSeconds) + 8;

        (Point3[] Walk, double Clearance) best = ([], -1);
        for (int attempt = 0; attempt < Attempts && best.Clearance < ClearanceMetres; attempt++)
        {
            Point3[] walk = speed > 0 ? Walk(speed, steps, random) : [MicrophonePlan.Inside(space, random)];
            best = Clearance(walk) is var clearance && clearance > best.Clearance ? (walk, clearance) : best;
        }

        walks.Add(best.Walk);
        return new Emitter([.. best.Walk.Select((at, step) => new Pose(at, Facing(at, step)))], -preRollSeconds, bass, treble);

        Point3 Facing(Point3 at, int step)
        {
            (double sin, double cos) = Math.SinCos(settings.Faults.FacingAway
                ? Math.Atan2(at.Y - arrayCentre.Y, at.X - arrayCentre.X)
                : yaw + (swing * Math.Sin(swingRate * step * Emitter.StepSeconds)));
            return new Point3(cos, sin, pitch) / Math.Sqrt(1 + (pitch * pitch));
        }
    }

    private static Box Space(Box room, Interval heights)
    {
        if (heights.Min > room.Size.Z)
        {
            throw new InputException(
                $"A source at a height of {heights} m does not fit a room of {ShoeboxRoom.Describe(room)} m. Lower it.");
        }

        Box inner = room.Grow(-WallGapMetres);
        double top = Math.Max(heights.Min, Math.Min(heights.Max, room.Size.Z - 0.1));
        return new Box(inner.Min with { Z = room.Min.Z + heights.Min }, inner.Max with { Z = room.Min.Z + top });
    }

    private double Clearance(Point3[] walk)
    {
        double least = double.MaxValue;
        for (int step = 0; step < Math.Max(walk.Length, walks.FirstOrDefault()?.Length ?? 0); step += 8)
        {
            Point3 at = walk[Math.Min(step, walk.Length - 1)];
            foreach (Point3 obstacle in microphones.Concat(walks.Select(other => other[Math.Min(step, other.Length - 1)])))
            {
                least = Math.Min(least, at.DistanceTo(obstacle));
            }
        }

        return least;
    }

    private Point3[] Walk(double speed, int steps, Random random)
    {
        // Faster sources take longer strides between control points, which keeps their turns gentle.
        double stride = Math.Min(1 + speed, Math.Max(space.Size.X, space.Size.Y) / 2), course = random.Uniform(0, Math.Tau);
        Point3 b = MicrophonePlan.Inside(space, random), a = Next(b);
        course += Math.PI;
        Point3 c = Next(b), d = Next(c);
        var walk = new Point3[steps];
        double u = 0;
        for (int step = 0; step < steps; step++)
        {
            for (; u >= 1; u--)
            {
                (a, b, c, d) = (b, c, d, Next(d));
            }

            Point3 linear = (c - a) / 2, square = ((a + c) / 2) - b, cube = ((d - a) / 6) + ((b - c) / 2);
            walk[step] = space.Clamp(((a + (b * 4) + c) / 6) + ((linear + ((square + (cube * u)) * u)) * u));

            // Steps of equal length, except where the curve nearly stops to turn back: there the source slows too.
            double tangent = (linear + (((square * 2) + (cube * (3 * u))) * u)).Length, slow = 0.6 * stride;
            u += speed * Emitter.StepSeconds / Math.Sqrt(double.Hypot(tangent * tangent, slow * slow));
        }

        return walk;

        Point3 Next(Point3 from)
        {
            course += random.Uniform(-1.2, 1.2);
            Point3 to = from
                + (new Point3(Math.Cos(course), Math.Sin(course), random.Uniform(-0.3, 0.3)) * stride * random.Uniform(0.7, 1.3));
            Point3 bounced = space.Clamp((space.Clamp(to) * 2) - to);
            course = Math.Atan2(bounced.Y - from.Y, bounced.X - from.X);
            return bounced;
        }
    }
}
