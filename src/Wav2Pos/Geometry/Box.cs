namespace Wav2Pos.Geometry;

/// <summary>A box along the axes: a room, or the space to search.</summary>
/// <param name="Min">The corner with the least coordinates, in metres.</param>
/// <param name="Max">The opposite corner.</param>
public readonly record struct Box(Point3 Min, Point3 Max)
{
    /// <summary>Width, depth and height in metres.</summary>
    public Point3 Size => Max - Min;

    internal Point3 Centre => (Min + Max) / 2;

    /// <summary>A room with a corner at the origin. Sizes are in metres.</summary>
    public static Box Room(double width, double depth, double height) => new(default, new Point3(width, depth, height));

    internal static Box Around(IReadOnlyCollection<Point3> points) =>
        new(points.Aggregate(Point3.Min), points.Aggregate(Point3.Max));

    internal Box Grow(double metres) => new(Min - new Point3(metres, metres, metres), Max + new Point3(metres, metres, metres));

    internal Point3 Clamp(Point3 point) => Point3.Min(Max, Point3.Max(Min, point));

    internal bool Contains(Point3 point) => Clamp(point) == point;
}
