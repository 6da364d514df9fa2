using Wav2Pos.Audio;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Geometry;

namespace Wav2Pos.Cli.Options;

/// <summary>An opened recording with what the user said about its room. Lengths are in metres.</summary>
/// <param name="Recording">The audio, with a channel per microphone.</param>
/// <param name="Microphones">Only those that --channels picked.</param>
/// <param name="Bounds">From --room or --bounds.</param>
/// <param name="Height">The z of the source, if it is fixed.</param>
/// <param name="SpeedOfSound">In m/s.</param>
internal sealed record Take(Recording Recording, MicrophoneArray Microphones, Box? Bounds, double? Height, double SpeedOfSound)
    : IDisposable
{
    /// <summary>How <see cref="Recording"/> was opened.</summary>
    public required RecordingOptions Opening { get; init; }

    public LocatorOptions Options =>
        new() { Bounds = Bounds, Height = Height, SpeedOfSound = SpeedOfSound, Warn = Messages.Warn };

    public void Dispose() => Recording.Dispose();
}
