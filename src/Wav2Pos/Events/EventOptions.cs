using Wav2Pos.Geometry;

namespace Wav2Pos.Events;

/// <summary>A range of frequencies.</summary>
/// <param name="LowHz">Its lower end, in Hz.</param>
/// <param name="HighHz">Its upper end, in Hz.</param>
public readonly record struct Band(double LowHz, double HighHz)
{
    internal bool IsValid => LowHz >= 0 && HighHz > LowHz;

    internal bool Overlaps(Band other) => LowHz < other.HighHz && other.LowHz < HighHz;
}

/// <summary>What is known about the place and the sounds, and which part of a recording is wanted.</summary>
public sealed record EventOptions
{
    /// <summary>The room, or the space to search. If null, a sound may be anywhere, though outdoors not underground.</summary>
    public Box? Bounds { get; init; }

    /// <summary>The sounds' z in metres, if it is known.</summary>
    public double? Height { get; init; }

    /// <summary>In m/s. See <see cref="Acoustics.SpeedOfSoundAt"/>.</summary>
    public double SpeedOfSound { get; init; } = Acoustics.DefaultSpeedOfSound;

    /// <summary>The frequencies to listen to. If null, all that the recording holds.</summary>
    public Band? Band { get; init; }

    /// <summary>The sounds to locate. If null, they are found in the audio.</summary>
    public IReadOnlyList<Detection>? Detections { get; init; }

    /// <summary>Only sounds that were emitted at this time or later are given. If null, there is no such limit.</summary>
    public double? StartSeconds { get; init; }

    /// <summary>Only sounds that were emitted before this time are given. If null, there is no such limit.</summary>
    public double? EndSeconds { get; init; }

    /// <summary>Whether each sound carries its audio, from which a report draws spectrograms.</summary>
    public bool KeepsClips { get; init; }

    /// <summary>Told of each sound that gets no position: when it was heard, in seconds, and why.</summary>
    public Action<double, DropReason>? Dropped { get; init; }

    /// <summary>Told of whatever makes the result doubtful, in words fit for a user.</summary>
    public Action<string>? Warn { get; init; }

    internal void Validate()
    {
        new LocatorOptions { Bounds = Bounds, Height = Height, SpeedOfSound = SpeedOfSound }.Validate();
        FormattableString? fault = this switch
        {
            { Band: { IsValid: false } band } =>
                $"The band cannot run from {band.LowHz} to {band.HighHz} Hz. Give the lower end first, as in 2000-8000.",
            { StartSeconds: { } start } when !(start >= 0) => $"The start cannot be {start} s. Give 0 or more.",
            { EndSeconds: { } end } when !(end > (StartSeconds ?? 0)) =>
                $"The end cannot be {end} s. Give a time after the start.",
            _ when Detections?.FirstOrDefault(detection => !detection.IsValid) is { } bad =>
                $"The detection from {bad.StartSeconds} to {bad.EndSeconds} s has its times or its band in the wrong order.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(FormattableString.Invariant(fault));
        }
    }
}
