using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Rendering;

/// <summary>
/// The images past the early ones, which number up to millions. A few dozen, drawn afresh for each microphone, stand in
/// for them all, each carrying the energy of those around it. As they are real images, the tail decays, and changes when
/// the source moves, as the exact one does.
/// </summary>
internal sealed class LateField
{
    public const double GoldenAngle = 2.399963229728653;
    private const int Probes = 2048;
    private const double MaxTailSeconds = 8;
    private const double PlasticRatio = 0.7548776662466927;

    /// <summary>The end of the tail that holds less than this share of its energy is left out.</summary>
    private const double NegligibleShare = 1e-5;

    /// <summary>Nearest first. Energy is what an image and the unprobed ones around it bring to the room's centre.</summary>
    private readonly List<(ImageSource Image, double Metres, double Energy)> images = [];

    /// <summary>Probes the lattice of images along a spiral, evenly in distance and in direction.</summary>
    public LateField(ShoeboxRoom room, int earlyOrder)
    {
        Point3 size = room.Bounds.Size;
        double reach = ReachMetres(room), volume = size.X * size.Y * size.Z;
        var counts = new Dictionary<(int X, int Y, int Z), double>();
        for (int probe = 0; probe < Probes; probe++)
        {
            double radius = reach * (probe + 0.5) / Probes, up = (2 * (probe * PlasticRatio % 1)) - 1;
            double level = radius * Math.Sqrt(1 - (up * up));
            (double sin, double cos) = Math.SinCos(probe * GoldenAngle);
            (int X, int Y, int Z) cell = (Cell(level * cos, 0), Cell(level * sin, 1), Cell(radius * up, 2));
            if (Math.Abs(cell.X) + Math.Abs(cell.Y) + Math.Abs(cell.Z) > earlyOrder)
            {
                // A probe stands for all the images in its spherical shell.
                counts[cell] = counts.GetValueOrDefault(cell) + (4 * Math.PI * radius * radius * reach / Probes / volume);
            }
        }

        foreach (((int x, int y, int z), double count) in counts)
        {
            var image = ImageSource.At(room, x, y, z);
            double metres = new Point3(x * size.X, y * size.Y, z * size.Z).Length;
            images.Add((image, metres, count * image.Gain * image.Gain / (metres * metres)));
        }

        images.RemoveAll(image => image.Energy == 0);
        images.Sort((a, b) => a.Metres.CompareTo(b.Metres));
        for (double spare = NegligibleShare * images.Sum(image => image.Energy); images.Count > 0 && spare > images[^1].Energy;)
        {
            spare -= images[^1].Energy;
            images.RemoveAt(images.Count - 1);
        }

        int Cell(double metres, int axis) => (int)Math.Round(metres / size[axis]);
    }

    /// <summary>No path that matters is longer.</summary>
    public static double ReachMetres(ShoeboxRoom room)
    {
        if (room.NominalT60Seconds == 0)
        {
            return room.Bounds.Size.Length;
        }

        // The real decay is slower than Sabine's, and far slower where sound flutters between two hard walls.
        double flutterSeconds = Enumerable.Range(0, 3).Max(axis => 25 / LossDbPerMetre(axis)) / room.SpeedOfSound;
        double seconds = Math.Min(Math.Max(1.6 * room.NominalT60Seconds, flutterSeconds), MaxTailSeconds);
        return Math.Max(seconds * room.SpeedOfSound, 4 * room.Bounds.Size.Length);

        double LossDbPerMetre(int axis) =>
            -5 * Math.Log10((1 - room.Absorption[2 * axis]) * (1 - room.Absorption[(2 * axis) + 1])) / room.Bounds.Size[axis];
    }

    /// <summary>
    /// Cuts the tail into at most <paramref name="count"/> slices of time, and draws one image to speak for each.
    /// </summary>
    /// <returns>Images, each with the factor on its amplitude that gives it its slice's energy, and a random sign.</returns>
    public IEnumerable<(ImageSource Image, double Weight)> Draw(int count, Random random)
    {
        // Slices of equal energy would leave the faint end empty, and slices of equal length the loud start sparse.
        double[] shares = [.. images.Select(image => Math.Sqrt(image.Energy))];
        double slice = shares.Sum() / count, filled = 0, energy = 0;
        for (int i = 0, chosen = 0; i < images.Count; i++)
        {
            energy += images[i].Energy;
            chosen = random.NextDouble() * energy <= images[i].Energy ? i : chosen;
            filled += shares[i];
            if (filled >= slice || i == images.Count - 1)
            {
                (ImageSource image, double metres, _) = images[chosen];
                yield return (image, (random.Chance(0.5) ? 1 : -1) * Math.Sqrt(energy) * metres / image.Gain);
                (filled, energy) = (filled - slice, 0);
            }
        }
    }
}
