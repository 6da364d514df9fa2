using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>What a <see cref="MicrophoneFinder"/> made of a recording.</summary>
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

    /// <summary>Writes name,x,y,z,uncertainty in metres.</summary>
    public void Save(string path) => Microphones.Save(path, UncertaintyMetres);
}
