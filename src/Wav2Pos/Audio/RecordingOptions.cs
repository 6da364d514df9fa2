using Wav2Pos.Geometry;

namespace Wav2Pos.Audio;

/// <summary>How the channels of a <see cref="Recording"/> are chosen.</summary>
public sealed record RecordingOptions
{
    /// <summary>The microphones, to match files by name and to refuse audio with another number of channels.</summary>
    public MicrophoneArray? Microphones { get; init; }

    /// <summary>
    /// The channels to use and their order, counting from 1 across all files. <see cref="Microphones"/> then has a row for each
    /// of these, or else a row for every channel of the audio, and <see cref="Recording.Microphones"/> holds the picked ones.
    /// </summary>
    public IReadOnlyList<int>? Channels { get; init; }

    /// <summary>Told about audio that is usable but odd, such as a file that is cut short.</summary>
    public Action<string>? Warn { get; init; }
}
