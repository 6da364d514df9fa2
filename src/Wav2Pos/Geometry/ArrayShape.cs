namespace Wav2Pos.Geometry;

/// <summary>What the shape of an array lets it answer.</summary>
internal sealed class ArrayShape
{
    /// <summary>
    /// Microphones within this of a plane or line differ from one by less than a tape measure's error. A small array is
    /// measured more finely, to a share of its width.
    /// </summary>
    private const double FlatMetres = 0.04, FlatShare = 0.1;

    private const double CompactMetres = 1.5;

    private readonly Point3 centre;
    private readonly Point3? side;
    private readonly Box bounds;
    private readonly bool isLine;

    /// <param name="microphones">At least three different positions.</param>
    /// <param name="bounds">The space to search.</param>
    /// <param name="hangsHigh">Whether a level array with equal space on both sides should look down.</param>
    public ArrayShape(IReadOnlyList<Point3> microphones, Box bounds, bool hangsHigh)
    {
        this.bounds = bounds;
        centre = microphones.Aggregate((a, b) => a + b) / microphones.Count;
        Point3[] offsets = [.. microphones.Select(position => position - centre)];
        ApertureMetres = ApertureOf(microphones);
        Point3 along = MainAxis(offsets);
        Point3[] across = [.. offsets.Select(offset => offset - (along * offset.Dot(along)))];
        double flat = Math.Min(FlatMetres, FlatShare * ApertureMetres);
        isLine = across.All(offset => offset.Length < flat);
        HasCentre = HasCentreIn(bounds, offsets);

        // At a given height, only an upright plane has a mirror image.
        Point3 up = new(0, 0, 1);
        Point3 normal = bounds.Size.Z == 0 ? MainAxis([.. offsets.Select(offset => offset with { Z = 0 })]).Cross(up)
            : isLine ? default : along.Cross(MainAxis(across));
        if (normal.Length > 0.5 && offsets.All(offset => Math.Abs(offset.Dot(normal)) < flat))
        {
            double roomier = (bounds.Centre - centre).Dot(normal), usual = normal.Dot(new Point3(0.01, 0.02, hangsHigh ? -1 : 1));
            side = normal * ((Math.Abs(roomier) > 0.1 ? roomier : usual) < 0 ? -1 : 1);
        }
    }

    /// <summary>The largest distance between two microphones.</summary>
    public double ApertureMetres { get; }

    /// <summary>Whether some place in the space to search is equally far from all microphones, as on a ring's axis.</summary>
    public bool HasCentre { get; }

    public bool IsCompact => ApertureMetres < CompactMetres || ApertureMetres < 0.2 * bounds.Size.Length;

    public static double ApertureOf(IReadOnlyList<Point3> microphones) => microphones.Max(a => microphones.Max(a.DistanceTo));

    /// <summary>A flat array hears a place and its mirror image alike. Gives the one on the chosen side.</summary>
    public Point3 Fold(Point3 position)
    {
        if (side is not { } normal || (position - centre).Dot(normal) >= 0)
        {
            return position;
        }

        Point3 mirrored = position - (normal * (2 * (position - centre).Dot(normal)));
        return bounds.Grow(FlatMetres).Contains(mirrored) ? bounds.Clamp(mirrored) : position;
    }

    public IEnumerable<string> Warnings()
    {
        if (isLine && side is null)
        {
            yield return "the microphones lie on a line, which gives no position: "
                + "every place on a circle around it sounds the same. "
                + "Move some microphones off the line, or fix z with --height.";
        }

        if (side is { } normal && HasSpaceBehind(normal))
        {
            yield return Math.Abs(normal.Z) > 0.9
                ? "the microphones lie in one plane, so they cannot tell above from below. "
                    + $"Positions are given {(normal.Z > 0 ? "above" : "below")} it. "
                    + "Choose the side with --bounds, fix z with --height, or raise or lower a microphone."
                : "the microphones lie in one plane, so they cannot tell its sides apart. "
                    + $"Positions are given on the side that {normal} points to. "
                    + "Choose the side with --bounds, or move a microphone out of the plane.";
        }

        if (IsCompact)
        {
            yield return FormattableString.Invariant($"the array is compact, {ApertureMetres:0.##} m across, ")
                + "so it gives little range: for a source further off than that, trust the direction more than the distance. "
                + "Spread the microphones around the source.";
        }
    }

    private static Point3 MainAxis(Point3[] offsets) =>
        offsets.Aggregate(Matrix3.Diagonal(1e-12), (sum, offset) => sum + Matrix3.Outer(offset)).MainAxis();

    /// <summary>A sphere's centre x meets 2 p·x = |p|² + a constant for every offset p from the microphones' mean.</summary>
    private bool HasCentreIn(Box space, Point3[] offsets)
    {
        // The weak pull to the middle of the space picks one place on a flat array's axis.
        double pull = 1e-6 * ApertureMetres * ApertureMetres;
        Matrix3 normal = offsets.Aggregate(Matrix3.Diagonal(pull), (sum, offset) => sum + Matrix3.Outer(offset));
        Point3 moment =
            offsets.Aggregate((space.Centre - centre) * pull, (sum, offset) => sum + (offset * (offset.Dot(offset) / 2)));
        Point3 place = space.Clamp(centre + (normal.Inverse() * moment)) - centre;
        return offsets.Max(place.DistanceTo) - offsets.Min(place.DistanceTo) < FlatMetres;
    }

    private bool HasSpaceBehind(Point3 normal)
    {
        double reach = Enumerable.Range(0, 3).Sum(axis => Math.Abs(normal[axis]) * bounds.Size[axis] / 2);
        return reach - (bounds.Centre - centre).Dot(normal) > 0.15;
    }
}
