namespace Wav2Pos.Files;

/// <summary>How a track is written.</summary>
public enum TrackFormat
{
    /// <summary>A header, then a row of time,source,x,y,z,confidence per point.</summary>
    Csv,

    /// <summary>A JSON object per line, with the same names.</summary>
    JsonLines,
}
