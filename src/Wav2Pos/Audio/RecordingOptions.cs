using Wav2Pos.Geometry;

namespace Wav2Pos.Audio;

/// <summary>How the channels of a <see cref="Recording"/> are chosen.</summary>
public sealed record RecordingOptions
{
    /// <summary>The microphones, to match files and tracks by name and to refuse audio with another number of channels.</summary>
    public MicrophoneArray? Microphones { get; init; }

    /// <summary>
    /// The channels to use and their order, counting from 1 across all files. <see cref="Microphones"/> then has a row for each
    /// of these, or else a row for every channel of the audio, and <see cref="Recording.Microphones"/> holds the picked ones.
    /// </summary>
    public IReadOnlyList<int>? Channels { get; init; }

    /// <summary>
    /// Whether files are placed by the date and time in their names or GUANO headers, as field recorders write them. Folders are
    /// then searched to any depth, and each recorder may have any number of files, with gaps between them.
    /// </summary>
    public bool ReadsDates { get; init; }

    /// <summary>Told about audio that is usable but odd, such as a file that is cut short.</summary>
    public Action<string>? Warn { get; init; }

    /// <summary>
    /// Told which channel went to which microphone, and how files were joined or lined up. If this is null, <see cref="Warn"/> is
    /// told the decisions that could surprise.
    /// </summary>
    public Action<string>? Note { get; init; }

    /// <summary>For finding clocks: each file is read whole from its own start, whatever tables or stamps say.</summary>
    internal bool IsUnaligned { get; init; }

    /// <summary>[channel]: clocks that replace those of the microphones.</summary>
    internal IReadOnlyList<RecorderClock>? Clocks { get; init; }

    /// <summary>Whether <see cref="Channels"/> has an entry per microphone, and so states the mapping itself.</summary>
    internal bool ListsEveryChannel => Channels is not null && Channels.Count == Microphones?.Count;

    /// <summary>The fewest channels that audio must have to suit these options.</summary>
    internal int FewestChannels => Math.Max(Channels?.DefaultIfEmpty().Max() ?? 1, Microphones?.Count ?? 1);

    /// <summary>Reports a decision that the user did not ask for.</summary>
    internal void Tell(string decision) => (Note ?? Warn)?.Invoke(decision);
}
