using Wav2Pos.Geometry;

namespace Wav2Pos;

/// <summary>Where one source is at one instant: a row of a track.</summary>
/// <param name="TimeSeconds">The centre of the frame, from the start of the audio.</param>
/// <param name="Source">Which source, counting from 1.</param>
/// <param name="Position">Metres, in the microphones' coordinates.</param>
/// <param name="Confidence">The probability that the position is within 30 cm of the source.</param>
public readonly record struct TrackPoint(double TimeSeconds, int Source, Point3 Position, double Confidence);
