using Wav2Pos.Geometry;

namespace Wav2Pos.Events;

/// <summary>One sound, and where it came from.</summary>
public sealed record SoundEvent
{
    internal SoundEvent()
    {
    }

    /// <summary>When it was emitted, from the start of the recording.</summary>
    public double Seconds { get; internal init; }

    /// <summary>How long it stayed within 12 dB of its peak.</summary>
    public double DurationSeconds { get; internal init; }

    /// <summary>In the microphones' coordinates, in metres.</summary>
    public Point3 Position { get; internal init; }

    /// <summary>The radius around the position that holds the source 9 times in 10.</summary>
    public double UncertaintyMetres { get; internal init; }

    /// <summary>The RMS misfit of the ranges of the microphones that were used.</summary>
    public double ResidualMetres { get; internal init; }

    /// <summary>For each microphone, when the sound reached it, or null if it was not used.</summary>
    public IReadOnlyList<double?> ArrivalSeconds { get; internal init; } = [];

    /// <summary>The number of microphones that were used.</summary>
    public int MicrophoneCount => ArrivalSeconds.Count(arrival => arrival is not null);

    /// <summary>That of its detection, or "". The labels of several detections of one sound are joined by "; ".</summary>
    public string Label { get; internal init; } = "";

    /// <summary>The frequencies that it was located by.</summary>
    internal Band Band { get; init; }

    /// <summary>The sound in every channel, if <see cref="EventOptions.KeepsClips"/> was set.</summary>
    internal AlignedClips? Clips { get; init; }
}

/// <summary>Audio around a sound, with each channel moved by the travel time from the sound's position.</summary>
/// <param name="Channels">For each microphone, equally many samples. Empty for one without a position.</param>
/// <param name="SampleRate">In Hz.</param>
/// <param name="LeadSeconds">How far into every clip the sound starts, if its position is right.</param>
internal sealed record AlignedClips(IReadOnlyList<float[]> Channels, int SampleRate, double LeadSeconds);
