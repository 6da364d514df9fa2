using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Staging;

/// <summary>Draws a scene's room.</summary>
internal static class RoomPlan
{
    private const int Attempts = 1000;

    public static ShoeboxRoom Draw(SceneSettings settings, Random random)
    {
        double speedOfSound = settings.SpeedOfSound.Draw(random);
        Box bounds = settings.Room ?? DrawBounds(settings, random);
        if (settings.Absorption is { } given)
        {
            var room = new ShoeboxRoom(bounds, given, speedOfSound);
            return room.NominalT60Seconds <= ShoeboxRoom.MaxT60Seconds
                ? room
                : throw new InputException($"These walls give a T60 of {(Interval)Math.Round(room.NominalT60Seconds, 2)} s, "
                    + $"over the limit of {ShoeboxRoom.MaxT60Seconds} s. Let them absorb more.");
        }

        for (int attempt = 0; ShoeboxRoom.ShortestT60Seconds(bounds, speedOfSound) > settings.T60Seconds.Max; attempt++)
        {
            bounds = settings.Room is null && attempt < Attempts
                ? DrawBounds(settings, random)
                : throw ShoeboxRoom.ImpossibleT60(bounds, settings.T60Seconds, speedOfSound);
        }

        double shortest = ShoeboxRoom.ShortestT60Seconds(bounds, speedOfSound);
        double t60 = random.Uniform(Math.Max(shortest, settings.T60Seconds.Min), settings.T60Seconds.Max);
        return new ShoeboxRoom(bounds, DrawWalls(bounds, shortest / t60, settings.AbsorptionSpread, random), speedOfSound);
    }

    /// <summary>Walls that differ, and whose mean by area is exactly <paramref name="mean"/>.</summary>
    private static WallAbsorption DrawWalls(Box bounds, double mean, double spread, Random random)
    {
        double[] offsets = [.. Enumerable.Range(0, WallAbsorption.Faces).Select(_ => random.Uniform(-1, 1))];
        double centre = ShoeboxRoom.MeanOverFaces(bounds, face => offsets[face]);
        double scale = Math.Min(spread * mean, 1 - mean) / Math.Max(1, offsets.Max(offset => Math.Abs(offset - centre)));
        double[] walls = Array.ConvertAll(offsets, offset => Math.Clamp(mean + (scale * (offset - centre)), 0.001, 1));
        return new WallAbsorption(walls[0], walls[1], walls[2], walls[3], walls[4], walls[5]);
    }

    private static Box DrawBounds(SceneSettings settings, Random random)
    {
        Interval side = settings.RoomSideMetres;
        var size = new Point3(
            Centimetres(side.Draw(random)), Centimetres(side.Draw(random)), Centimetres(settings.RoomHeightMetres.Draw(random)));
        if (settings.Microphones is null)
        {
            return new Box(default, size);
        }

        // The array keeps its coordinates, and the walls go around it. Heights that look measured from the floor are taken so.
        var array = Box.Around(MicrophonePlan.Positions(settings.Microphones));
        (double left, double right) = Around(0);
        (double front, double back) = Around(1);
        double floor = array.Min.Z is >= 0 and <= 4 ? 0 : Centimetres(array.Min.Z - random.Uniform(0.1, 1));
        double ceiling = Centimetres(Math.Max(floor + size.Z, array.Max.Z + random.Uniform(0.1, 0.7)));
        var bounds = new Box(new Point3(left, front, floor), new Point3(right, back, ceiling));
        ShoeboxRoom.RequireRoom(bounds, settings.SpeedOfSound);
        return bounds;

        (double Min, double Max) Around(int axis)
        {
            double spare = Math.Max(size[axis] - array.Size[axis], random.Uniform(0.4, 1.6));
            double before = spare * random.Uniform(0.2, 0.8);
            return (Centimetres(array.Min[axis] - before), Centimetres(array.Max[axis] + spare - before));
        }
    }

    private static double Centimetres(double metres) => Math.Round(metres, 2);
}
