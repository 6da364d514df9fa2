using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>Where things may be, in the user's coordinates.</summary>
/// <param name="Sources">The space to search for the source, at any height.</param>
/// <param name="Height">The source's z, if it is known.</param>
/// <param name="Microphones">The space to search for a microphone.</param>
internal sealed record Space(Box Sources, double? Height, Box Microphones)
{
    private const double WallMetres = 0.1;

    /// <summary>So many give a track. They fit any delays, though, so it takes one more to see a fault.</summary>
    public int FewestMicrophones => Height is null ? 4 : 3;

    /// <summary><see cref="Sources"/> at the source's height, if that is known.</summary>
    public Box Path => Height is { } z ? new Box(Sources.Min with { Z = z }, Sources.Max with { Z = z }) : Sources;

    /// <summary>Whether <see cref="Sources"/> is a room, with walls.</summary>
    public bool IsRoom { get; init; }

    /// <summary>A place's mirror images in the walls, the floor and the ceiling. None if the room is unknown.</summary>
    public IEnumerable<Point3> ImagesOf(Point3 place) =>
        from corner in IsRoom ? [Sources.Min, Sources.Max] : Array.Empty<Point3>()
        let mirrored = (corner * 2) - place
        from image in new[] { place with { X = mirrored.X }, place with { Y = mirrored.Y }, place with { Z = mirrored.Z } }
        select image;

    /// <summary>Room to spare around a rig and its path, for when nothing is known of the room.</summary>
    public static Space Around(Estimate estimate)
    {
        Box all = Box.Around([.. estimate.Path, .. estimate.Model.Used.Select(channel => estimate.Model[channel].Position)]);
        return new Space(all.Grow(0.5), null, all.Grow(1));
    }

    /// <exception cref="InputException">No track can be made from these microphones and options.</exception>
    public static Space Of(MicrophoneArray microphones, LocatorOptions options)
    {
        var rig = new Rig(microphones, options);
        Box sources = options.Bounds ?? new Box(rig.Bounds.Min + rig.Origin, rig.Bounds.Max + rig.Origin);
        Point3[] known = [.. rig.Positions.Select(position => position + rig.Origin)];
        double? height = options.Height is { } z ? Math.Clamp(z, sources.Min.Z, sources.Max.Z) : null;

        // Bounds that hold every microphone are taken for the room, whose walls rule out a microphone's mirror images.
        bool isRoom = options.Bounds is { Size.Z: > 0 } && known.All(sources.Grow(WallMetres).Contains);
        Box forMicrophones = isRoom ? sources.Grow(WallMetres / 2) : Box.Around([.. known, sources.Min, sources.Max]).Grow(1);
        return new Space(sources, height, forMicrophones) { IsRoom = isRoom };
    }
}
