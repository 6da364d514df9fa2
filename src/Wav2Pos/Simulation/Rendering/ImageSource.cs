using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Rendering;

/// <summary>One mirror image of the room, in which a reflected path is a straight line.</summary>
/// <param name="Offset">Where the origin's image is.</param>
/// <param name="Flip">Per axis, -1 where the image is mirrored and 1 where it is not.</param>
/// <param name="Gain">The amplitude that the walls leave.</param>
internal readonly record struct ImageSource(Point3 Offset, Point3 Flip, double Gain)
{
    public static ImageSource Direct { get; } = new(default, new Point3(1, 1, 1), 1);

    /// <summary>The image that lies x, y and z rooms away. The sum of their magnitudes is its order.</summary>
    public static ImageSource At(ShoeboxRoom room, int x, int y, int z)
    {
        var (a, b, c) = (Along(room, 0, x), Along(room, 1, y), Along(room, 2, z));
        return new(new Point3(a.Offset, b.Offset, c.Offset), new Point3(a.Flip, b.Flip, c.Flip), a.Gain * b.Gain * c.Gain);
    }

    /// <summary>One axis of an image: the three are independent.</summary>
    public static (double Offset, double Flip, double Gain) Along(ShoeboxRoom room, int axis, int cell)
    {
        int first = (Math.Abs(cell) + 1) / 2, second = Math.Abs(cell) / 2;
        (int nearHits, int farHits) = cell < 0 ? (first, second) : (second, first);
        double gain =
            Math.Sqrt(Math.Pow(1 - room.Absorption[2 * axis], nearHits) * Math.Pow(1 - room.Absorption[(2 * axis) + 1], farHits));
        double min = room.Bounds.Min[axis], max = room.Bounds.Max[axis], shift = cell * (max - min);
        return cell % 2 == 0 ? (shift, 1, gain) : (shift + min + max, -1, gain);
    }

    /// <summary>Where the source itself sees the microphone through the walls of this path.</summary>
    public Point3 Apparent(Point3 microphone) =>
        new(Flip.X * (microphone.X - Offset.X), Flip.Y * (microphone.Y - Offset.Y), Flip.Z * (microphone.Z - Offset.Z));
}
