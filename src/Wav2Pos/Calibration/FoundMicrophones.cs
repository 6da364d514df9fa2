using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>What a <see cref="MicrophoneFinder"/> or a <see cref="RigCalibrator"/> made of a recording.</summary>
public sealed class FoundMicrophones
{
    internal FoundMicrophones(MicrophoneArray microphones, double?[] uncertaintyMetres, MicrophoneArray forTracking) =>
        (Microphones, UncertaintyMetres, ForTracking) = (microphones, uncertaintyMetres, forTracking);

    /// <summary>The microphones, completed. One that the recording cannot place still has no position.</summary>
    public MicrophoneArray Microphones { get; }

    /// <summary>
    /// For each microphone, the root mean square of the error to expect, or null if the audio did not place it.
    /// </summary>
    public IReadOnlyList<double?> UncertaintyMetres { get; }

    /// <summary>The microphones to give a <see cref="Locator"/> with the same method: those whose positions help it.</summary>
    public MicrophoneArray ForTracking { get; }

    /// <summary>Whether a <see cref="RigCalibrator"/> determined every position and clock that it was asked for.</summary>
    public bool IsComplete { get; internal init; }

    /// <summary>Where a <see cref="RigCalibrator"/> heard the source. Empty if it found no rig.</summary>
    internal IReadOnlyList<TrackPoint> Walk { get; init; } = [];

    /// <summary>Writes name,x,y,z,uncertainty in metres, and any clocks and polarities.</summary>
    public void Save(string path) => Microphones.Save(path, UncertaintyMetres);
}
