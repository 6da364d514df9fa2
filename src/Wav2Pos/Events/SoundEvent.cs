using Wav2Pos.Geometry;

namespace Wav2Pos.Events;

/// <summary>Why a sound was given no position.</summary>
public enum DropReason
{
    /// <summary>Too few microphones heard it to fix a position and check it.</summary>
    TooFewMicrophones,

    /// <summary>Enough microphones heard something, but their arrival times fit no place.</summary>
    NoFit,

    /// <summary>Different choices of arrivals fit places far apart about equally well.</summary>
    Ambiguous,

    /// <summary>It is no louder than an echo of an earlier sound could be.</summary>
    Echo,

    /// <summary>It is a detection at a time, or in a band, that the audio does not hold.</summary>
    NoAudio,
}

/// <summary>One sound, and where it came from.</summary>
/// <param name="Seconds">When it was emitted, from the start of the recording.</param>
/// <param name="DurationSeconds">How long it stayed within 12 dB of its peak.</param>
/// <param name="Position">In the microphones' coordinates, in metres.</param>
/// <param name="UncertaintyMetres">The radius around the position that holds the source 9 times in 10.</param>
/// <param name="ResidualMetres">The RMS misfit of the ranges of the microphones that were used.</param>
/// <param name="ArrivalSeconds">For each microphone, when the sound reached it, or null if it was not used.</param>
/// <param name="Label">That of its detection, or "". The labels of several detections of one sound are joined by "; ".</param>
public sealed record SoundEvent(
    double Seconds, double DurationSeconds, Point3 Position, double UncertaintyMetres, double ResidualMetres,
    IReadOnlyList<double?> ArrivalSeconds, string Label)
{
    /// <summary>The number of microphones that were used.</summary>
    public int MicrophoneCount => ArrivalSeconds.Count(arrival => arrival is not null);

    /// <summary>The frequencies that it was located by.</summary>
    public Band Band { get; init; }

    /// <summary>The sound in every channel, if <see cref="EventOptions.KeepsClips"/> was set.</summary>
    public AlignedClips? Clips { get; init; }
}

/// <summary>Audio around a sound, with each channel moved by the travel time from the sound's position.</summary>
/// <param name="Channels">For each microphone, equally many samples. Empty for one without a position.</param>
/// <param name="SampleRate">In Hz.</param>
/// <param name="LeadSeconds">How far into every clip the sound starts, if its position is right.</param>
public sealed record AlignedClips(IReadOnlyList<float[]> Channels, int SampleRate, double LeadSeconds);
