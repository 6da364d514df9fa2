using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Staging;

/// <summary>
/// Draws how sources walk, turn and radiate. A walk is a cubic B-spline, which never leaves the box of its control
/// points.
/// </summary>
internal sealed class MotionPlan(SceneSettings settings, Box room, Point3[] microphones, Timing timing)
{
    private const double WallGapMetres = 0.4, ClearanceMetres = 0.3, MaxTrebleShadow = 0.95;
    private const int Attempts = 20;

    /// <summary>In a lived-in room the source is a voice. This power takes directivities of 0.3 to 1 up to 0.7 to 1.</summary>
    private const double VoiceExponent = 0.3;

    private readonly Box space = Space(room, settings.SourceHeightMetres);
    private readonly Point3 arrayCentre = microphones.Aggregate((a, b) => a + b) / microphones.Length;

    /// <summary>Of the first sources, so that later ones keep their distance.</summary>
    private readonly List<Point3[]> walks = [];

    public Emitter Draw(Random random)
    {
        double speed = settings.SpeedMetresPerSecond.Draw(random);
        if (settings.Tour)
        {
            double toGetRound = Tour.LapMetres(space) / settings.Seconds;
            speed = Math.Max(speed, Math.Min(toGetRound, settings.SpeedMetresPerSecond.Max));
        }

        double directivity = settings.Directivity.Draw(random);
        double treble = MaxTrebleShadow * (settings.LivedIn ? Math.Pow(directivity, VoiceExponent) : directivity);
        double bass = treble * random.Uniform(0.15, 0.8);
        double yaw = random.Uniform(0, Math.Tau), pitch = random.Uniform(-0.3, 0.3);
        double swing = speed > 0 ? random.Uniform(0.3, 2) : 0, swingRate = random.Uniform(0.1, 0.6);
        double preRollSeconds = (double)timing.PreRoll / Acoustics.SampleRate;
        double seconds = settings.Seconds + ((double)timing.Margins / Acoustics.SampleRate);
        int steps = (int)((preRollSeconds + seconds) / Emitter.StepSeconds) + 8;

        (Point3[] Walk, double Clearance) best = ([], -1);
        for (int attempt = 0; attempt < Attempts && best.Clearance < ClearanceMetres; attempt++)
        {
            Point3[] walk = settings.Tour ? GoRound(speed, steps, random)
                : speed > 0 ? Wander(speed, steps, random)
                : [MicrophonePlan.Inside(space, random)];
            best = Clearance(walk) is var clearance && clearance > best.Clearance ? (walk, clearance) : best;
        }

        walks.Add(best.Walk);
        return new Emitter([.. best.Walk.Select((at, step) => new Pose(at, Facing(at, step)))], -preRollSeconds, bass, treble);

        Point3 Facing(Point3 at, int step)
        {
            (double sin, double cos) = Math.SinCos(settings.Faults.FacingAway
                ? Math.Atan2(at.Y - arrayCentre.Y, at.X - arrayCentre.X)
                : Heading(step) + (swing * Math.Sin(swingRate * step * Emitter.StepSeconds)));
            return new Point3(cos, sin, pitch) / Math.Sqrt(1 + (pitch * pitch));
        }

        // On a tour the head swings about the way ahead.
        double Heading(int step)
        {
            int from = Math.Min(step, best.Walk.Length - 2);
            return settings.Tour
                ? Math.Atan2(best.Walk[from + 1].Y - best.Walk[from].Y, best.Walk[from + 1].X - best.Walk[from].X)
                : yaw;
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

    private Point3[] GoRound(double speed, int steps, Random random)
    {
        var tour = new Tour(space, random);
        Point3[] first = [tour.Next(), tour.Next(), tour.Next(), tour.Next()];
        return Follow(first, _ => tour.Next(), Tour.StrideMetres(space), speed, steps);
    }

    private Point3[] Wander(double speed, int steps, Random random)
    {
        // Faster sources take longer strides between control points, which keeps their turns gentle.
        double stride = Math.Min(1 + speed, Math.Max(space.Size.X, space.Size.Y) / 2), course = random.Uniform(0, Math.Tau);
        Point3 b = MicrophonePlan.Inside(space, random), a = Next(b);
        course += Math.PI;
        Point3 c = Next(b), d = Next(c);
        return Follow([a, b, c, d], Next, stride, speed, steps);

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

    /// <summary>Walks the spline of four control points and those that follow, which lie about a stride apart.</summary>
    private Point3[] Follow(Point3[] first, Func<Point3, Point3> next, double stride, double speed, int steps)
    {
        (Point3 a, Point3 b, Point3 c, Point3 d) = (first[0], first[1], first[2], first[3]);
        var walk = new Point3[steps];
        double u = 0;
        for (int step = 0; step < steps; step++)
        {
            for (; u >= 1; u--)
            {
                (a, b, c, d) = (b, c, d, next(d));
            }

            Point3 linear = (c - a) / 2, square = ((a + c) / 2) - b, cube = ((d - a) / 6) + ((b - c) / 2);
            walk[step] = space.Clamp(((a + (b * 4) + c) / 6) + ((linear + ((square + (cube * u)) * u)) * u));

            // Steps of equal length, except where the curve nearly stops to turn back: there the source slows too.
            double tangent = (linear + (((square * 2) + (cube * (3 * u))) * u)).Length, slow = 0.6 * stride;
            u += speed * Emitter.StepSeconds / Math.Sqrt(double.Hypot(tangent * tangent, slow * slow));
        }

        return walk;
    }
}
