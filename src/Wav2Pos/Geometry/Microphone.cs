namespace Wav2Pos.Geometry;

/// <summary>The microphone of one channel.</summary>
/// <param name="Name">What messages and output files call it.</param>
/// <param name="Position">Where it is, in metres, or null if nobody measured it.</param>
public sealed record Microphone(string Name, Point3? Position);
