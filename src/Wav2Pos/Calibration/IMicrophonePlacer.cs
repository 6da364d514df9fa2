namespace Wav2Pos.Calibration;

/// <summary>A <see cref="LocationMethod"/> that may have its own way to place microphones, as a site model does.</summary>
internal interface IMicrophonePlacer
{
    /// <summary>Whether the track is made with unmeasured microphones left unmeasured, even once they have been placed.</summary>
    bool KeepsMicrophonesUnmeasured { get; }

    /// <summary>
    /// An estimate for each of the user's channels, with null for those that it does not place. If it can place none it returns
    /// null without reading the audio, and the microphones are found by a search.
    /// </summary>
    Placement?[]? PlaceMicrophones(PlacementJob job);
}
