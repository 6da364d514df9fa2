using Wav2Pos.Methods;

namespace Wav2Pos.Tracking;

/// <summary>Turns every frame, in order, into the rows of a track, in the rig's coordinates.</summary>
internal interface ITrackBuilder
{
    /// <summary>Appends the rows that this frame settles.</summary>
    void Add(in Observation frame, List<TrackPoint> rows);

    /// <summary>Appends the rows that were still waiting.</summary>
    void Finish(List<TrackPoint> rows);
}
