namespace Wav2Pos.Audio.Decoding;

/// <summary>What a file says about its audio, beside the samples.</summary>
internal sealed record AudioTags
{
    public static readonly AudioTags None = new();

    /// <summary>The recorder's name for each channel, which may be "". Empty if the file names none.</summary>
    public IReadOnlyList<string> TrackNames { get; init; } = [];

    /// <summary>When the first sample was taken, in seconds since midnight on the recorder's clock.</summary>
    public double? StartSeconds { get; init; }

    /// <summary>The date and time of the first sample by GUANO's Timestamp, without its time zone.</summary>
    public DateTime? Date { get; init; }

    /// <summary>That time zone's offset from UTC, if it is stated.</summary>
    public TimeSpan? UtcOffset { get; init; }

    /// <summary>Which of a video's audio streams this is, from 1. Null if the file has only one.</summary>
    public int? StreamNumber { get; init; }

    /// <summary>How much later this stream starts than the file's earliest.</summary>
    public double StreamDelaySeconds { get; init; }

    public bool IsLossy { get; init; }
}
