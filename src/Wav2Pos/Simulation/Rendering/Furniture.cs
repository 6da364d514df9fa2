using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Rendering;

/// <summary>One piece of furniture, as a hard ball.</summary>
internal readonly record struct Piece(Point3 Centre, double RadiusMetres);

/// <summary>
/// What stands in a room. Each piece gives an echo that no mirror image explains, and shadows the direct sound behind it.
/// Together they break up the walls' reflections.
/// </summary>
/// <param name="pieces">The pieces.</param>
/// <param name="seed">Decides how each wall reflection is bent.</param>
internal sealed class Furniture(Piece[] pieces, int seed)
{
    /// <summary>Reflections of higher orders have met so much furniture that they are smeared like the tail.</summary>
    public const int SharpOrder = 2;

    /// <summary>The amplitudes left in a full shadow. Long waves bend round a piece, and short ones do not.</summary>
    private const double ShadowBass = 0.6, ShadowTreble = 0.12;

    /// <summary>A piece is smaller than a long wave, so its echo has only this share of the bass.</summary>
    private const double EchoBass = 0.5;

    /// <summary>The longest way round the furniture, per axis and reflection after the first.</summary>
    private const double DetourMetres = 0.5;

    /// <summary>
    /// Moves an image of the second order or more off the lattice, alike for all microphones. It only moves away from the
    /// room, so no echo can overtake the direct sound.
    /// </summary>
    public ImageSource Bend(ImageSource image, int x, int y, int z)
    {
        Random random = Draws.Seeded(Draws.SeedOf(seed, (100 * x) + (10 * y) + z));
        double most = DetourMetres * (Math.Abs(x) + Math.Abs(y) + Math.Abs(z) - 1);
        return image with { Offset = image.Offset + new Point3(Detour(x), Detour(y), Detour(z)) };

        double Detour(int cell) => Math.Sign(cell) * random.Uniform(0, most);
    }

    /// <summary>A path by way of each piece. A hard ball of radius a sends on a / 2 of the pressure, at 1 m.</summary>
    public IEnumerable<SoundPath> Echoes(Point3 microphone, PolarPattern pattern, double samplesPerMetre) =>
        from piece in pieces
        let onward = piece.Centre - microphone
        let metres = Math.Max(onward.Length, piece.RadiusMetres)
        let gain = piece.RadiusMetres / 2 / metres * pattern.Gain(onward / metres)
        select new SoundPath(piece.Centre, EchoBass * gain, gain)
        {
            OnwardSamples = onward.Length * samplesPerMetre,
            NearFieldMetres = piece.RadiusMetres,
        };

    /// <summary>The amplitudes that get past the furniture on a straight line. They change smoothly with the source.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public (double Bass, double Treble) Transmission(Point3 source, Point3 microphone)
    {
        Point3 ray = microphone - source;
        double perSquareMetre = 1 / (ray.Dot(ray) + 1e-12), depth = 0;
        foreach ((Point3 centre, double radius) in pieces)
        {
            Point3 towardsPiece = centre - source;
            double along = towardsPiece.Dot(ray) * perSquareMetre;
            Point3 miss = towardsPiece - (ray * along);
            double cover = 1 - (miss.Dot(miss) / (radius * radius));
            if (cover > 0 && along is > 0 and < 1)
            {
                // The shadow is full over the middle of a piece, and fades as the piece passes either end of the line.
                double between = Math.Min(along, 1 - along) * ray.Length / radius;
                depth = Math.Max(depth, Math.Min(1, 2 * cover) * Math.Min(1, between));
            }
        }

        return (double.Lerp(1, ShadowBass, depth), double.Lerp(1, ShadowTreble, depth));
    }
}
