using Wav2Pos.Geometry;

namespace Wav2Pos;

/// <summary>What the rows of a track stand for.</summary>
public enum TrackingMode
{
    /// <summary>The likeliest smooth path, with short pauses bridged. Each row draws on seconds of audio around it.</summary>
    Tracked,

    /// <summary>The same, but each row follows its sound within about a quarter of a second.</summary>
    Live,

    /// <summary>Each frame's own estimate.</summary>
    Untracked,

    /// <summary>One row per source for the whole recording.</summary>
    Static,
}

/// <summary>What to do about a source that sounds on and on from one place, such as a fan, a fridge or a projector.</summary>
public enum SteadySourceMode
{
    /// <summary>Pass over it if anything else sounds, and locate it if it is all there is.</summary>
    Auto,

    /// <summary>Locate it like any other source.</summary>
    Keep,

    /// <summary>Never locate it.</summary>
    Ignore,
}

/// <summary>What is known about the room and the sources, and what kind of answer is wanted.</summary>
public sealed record LocatorOptions
{
    private const int MaxSources = 4;
    private const int MaxThreads = 256;

    /// <summary>The room, or the space to search. If null, the microphones' box, and at least a metre more sideways.</summary>
    public Box? Bounds { get; init; }

    /// <summary>The sources' z in metres, if it is known.</summary>
    public double? Height { get; init; }

    /// <summary>In m/s. See <see cref="Acoustics.SpeedOfSoundAt"/>.</summary>
    public double SpeedOfSound { get; init; } = Acoustics.DefaultSpeedOfSound;

    /// <summary>What the rows stand for.</summary>
    public TrackingMode Mode { get; init; }

    /// <summary>The most sources that sound at once, from 1 to 4.</summary>
    public int Sources { get; init; } = 1;

    /// <summary>Whether a fan or the like counts as a source.</summary>
    public SteadySourceMode SteadySources { get; init; }

    /// <summary>Told once of the position of each steady source, whatever is done about it.</summary>
    public Action<Point3>? SteadySourceFound { get; init; }

    /// <summary>How many threads may work. It changes nothing in the result.</summary>
    public int Threads { get; init; } = Math.Min(Environment.ProcessorCount, 8);

    /// <summary>Told of whatever makes the result doubtful, in words fit for a user.</summary>
    public Action<string>? Warn { get; init; }

    internal void Validate()
    {
        FormattableString? fault = this switch
        {
            { Sources: < 1 or > MaxSources } => $"The number of sources cannot be {Sources}. Give 1 to {MaxSources}.",
            { Threads: < 1 or > MaxThreads } => $"The number of threads cannot be {Threads}. Give 1 to {MaxThreads}.",
            { SpeedOfSound: not (>= 100 and <= 2000) } => $"The speed of sound cannot be {SpeedOfSound}. Give 100 to 2000 m/s.",
            { Height: { } z } when !double.IsFinite(z) => $"The height cannot be {z}. Give it in metres.",
            { Bounds: { } box } when !box.Size.IsFinite || box.Size is not { X: >= 0, Y: >= 0, Z: >= 0 } =>
                $"The space to search cannot run from {box.Min} to {box.Max}. Give the corner with the least coordinates first.",
            { Bounds: { } box, Height: { } z } when z < box.Min.Z || z > box.Max.Z =>
                $"The height, {z} m, lies outside the space to search, from {box.Min.Z} to {box.Max.Z} m. Correct one of them.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(FormattableString.Invariant(fault));
        }
    }
}
