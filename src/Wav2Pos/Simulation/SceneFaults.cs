namespace Wav2Pos.Simulation;

/// <summary>
/// What is wrong with real rigs. A fault changes nothing else in the scene of a seed, so its cost can be measured
/// in pairs.
/// </summary>
internal sealed record SceneFaults
{
    /// <summary>
    /// How many microphones have an obstacle in the direct path: -4 to -14 dB of bass, and -16 to -34 dB of treble.
    /// </summary>
    public int BlockedMicrophones { get; init; }

    /// <summary>Whether sources keep their backs to the array's centre.</summary>
    public bool FacingAway { get; init; }

    /// <summary>
    /// Above 0, each microphone gets its own bass cut, and three bumps or dips of up to this size, with their phase.
    /// </summary>
    public double ResponseSpreadDb { get; init; }

    /// <summary>How far below the scene's peak all channels clip.</summary>
    public double ClippingDb { get; init; }

    /// <summary>How many channels carry only a faint hiss, or zeros.</summary>
    public int DeadChannels { get; init; }

    /// <summary>How many channels carry noise 5 to 20 dB above the sound.</summary>
    public int NoisyChannels { get; init; }
}
