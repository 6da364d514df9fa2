namespace Wav2Pos.Geometry;

/// <summary>The microphone of one channel.</summary>
/// <param name="Name">What messages and output files call it.</param>
/// <param name="Position">Where it is, in metres, or null if nobody measured it.</param>
public sealed record Microphone(string Name, Point3? Position)
{
    /// <summary>The clock of its recorder, if it has its own. A recording that is opened with it is lined up by it.</summary>
    public RecorderClock? Clock { get; init; }

    /// <summary>Whether its channel has the opposite polarity. A recording that is opened with it turns that back.</summary>
    public bool IsInverted { get; init; }
}
