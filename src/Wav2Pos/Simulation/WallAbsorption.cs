namespace Wav2Pos.Simulation;

/// <summary>
/// The share of energy that each face of a room absorbs at a reflection: above 0, and 1 for a face that is open.
/// </summary>
/// <param name="Left">The wall at the least x.</param>
/// <param name="Right">The wall at the greatest x.</param>
/// <param name="Front">The wall at the least y.</param>
/// <param name="Back">The wall at the greatest y.</param>
/// <param name="Floor">The face at the least z.</param>
/// <param name="Ceiling">The face at the greatest z.</param>
public readonly record struct WallAbsorption(double Left, double Right, double Front, double Back, double Floor, double Ceiling)
{
    internal const int Faces = 6;

    /// <summary>The same absorption on every face. 1 is open air.</summary>
    public WallAbsorption(double everywhere)
        : this(everywhere, everywhere, everywhere, everywhere, everywhere, everywhere)
    {
    }

    /// <summary>Face 2a is the near one across axis a, and face 2a + 1 the far one.</summary>
    internal double this[int face] => face switch { 0 => Left, 1 => Right, 2 => Front, 3 => Back, 4 => Floor, _ => Ceiling };
}
