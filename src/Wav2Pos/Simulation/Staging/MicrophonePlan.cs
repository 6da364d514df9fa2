using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Staging;

/// <summary>Draws where a scene's microphones are said to be, and where they really are.</summary>
internal static class MicrophonePlan
{
    private const double WallGapMetres = 0.05, MinSpacingMetres = 0.3;
    private const int Attempts = 50;

    public static (MicrophoneArray Stated, Point3[] True) Draw(SceneSettings settings, Box room, Random random)
    {
        MicrophoneArray stated = settings.Microphones ?? new MicrophoneArray(DrawLayout(settings, room, random));
        Point3[] positions = Positions(stated);
        stated.RequireInside(room);
        double error = settings.PositionErrorMetres.Draw(random);
        return (stated, Array.ConvertAll(positions, at => room.Clamp(at + (random.NormalPoint() * error))));
    }

    public static Point3[] Positions(MicrophoneArray array) =>
        [.. array.Select(microphone => microphone.Position
            ?? throw new InputException(
                $"{array.Origin}: {microphone.Name} has no position. A simulation needs them all: fill it in."))];

    public static Point3 Inside(Box box, Random random) =>
        new(random.Uniform(box.Min.X, box.Max.X), random.Uniform(box.Min.Y, box.Max.Y), random.Uniform(box.Min.Z, box.Max.Z));

    private static List<Point3> DrawLayout(SceneSettings settings, Box room, Random random)
    {
        int count =
            settings.Layout == MicrophoneLayout.SixFaces ? WallAbsorption.Faces : settings.MicrophoneCount.DrawWhole(random);
        Box space = room.Grow(-WallGapMetres);
        double height = space.Min.Z + (Math.Min(space.Size.Z, 3) * random.Uniform(0.2, 0.9));
        int[] walls = [0, 1, 2, 3];
        random.Shuffle(walls);
        var placed = new List<Point3>();
        for (int attempt = 0; placed.Count < count; attempt++)
        {
            Point3 anywhere = Inside(space, random), point = settings.Layout switch
            {
                MicrophoneLayout.NearWalls => OnFace(anywhere, walls[placed.Count % walls.Length], random.Uniform(0, 0.55)),
                MicrophoneLayout.SixFaces => OnFace(anywhere, placed.Count, 0),
                MicrophoneLayout.OneHeight => anywhere with { Z = height + random.Uniform(-0.05, 0.05) },
                _ => anywhere,
            };

            // A crowded room gives up its spacing little by little.
            if (placed.TrueForAll(other => other.DistanceTo(point) > MinSpacingMetres / (1 + (attempt / Attempts))))
            {
                placed.Add(point);
                attempt = 0;
            }
        }

        return placed;

        Point3 OnFace(Point3 point, int face, double inset)
        {
            int axis = face / 2;
            double at = face % 2 == 0 ? space.Min[axis] + inset : space.Max[axis] - inset;
            return axis switch { 0 => point with { X = at }, 1 => point with { Y = at }, _ => point with { Z = at } };
        }
    }
}
