using Wav2Pos.Geometry;

namespace Wav2Pos;

/// <summary>Where one source really is at one instant.</summary>
/// <param name="TimeSeconds">From the start of the audio.</param>
/// <param name="Source">Which source, counting from 1.</param>
/// <param name="Position">Metres, in the microphones' coordinates.</param>
/// <param name="Active">Whether it is sounding. Only such instants are scored.</param>
public readonly record struct TruthPoint(double TimeSeconds, int Source, Point3 Position, bool Active);
