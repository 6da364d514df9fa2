using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Staging;

/// <summary>Draws where a lived-in room's furniture stands.</summary>
internal static class FurniturePlan
{
    private const int LargePieces = 8, SmallPieces = 8, Attempts = 20;
    private const double TallestMetres = 1.9, ClearanceMetres = 0.05;

    /// <summary>Large pieces stand anywhere. Small ones, such as lamps and books, stand beside the microphones.</summary>
    public static Furniture Draw(Box room, Point3[] microphones, Random random)
    {
        Box low = room with { Max = room.Max with { Z = Math.Min(room.Max.Z, room.Min.Z + TallestMetres) } };
        Piece[] pieces = [.. Place(LargePieces, Large), .. Place(SmallPieces, Small)];
        return new Furniture(pieces, random.Next());

        Piece Large() => new(MicrophonePlan.Inside(low.Grow(-0.3), random), random.Uniform(0.3, 0.7));

        Piece Small()
        {
            Point3 beside = microphones[random.Next(microphones.Length)] + (random.Direction() * random.Uniform(0.3, 0.9));
            return new Piece(beside, random.Uniform(0.15, 0.35));
        }

        // A crowded room gets fewer pieces.
        IEnumerable<Piece> Place(int count, Func<Piece> draw) =>
            Enumerable.Range(0, count * Attempts).Select(_ => draw()).Where(Fits).Take(count);

        bool Fits(Piece piece) =>
            room.Contains(piece.Centre)
            && microphones.All(microphone => microphone.DistanceTo(piece.Centre) > piece.RadiusMetres + ClearanceMetres);
    }
}
