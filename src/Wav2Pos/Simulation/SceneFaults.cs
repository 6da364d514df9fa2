namespace Wav2Pos.Simulation;

/// <summary>
/// What is wrong with real rigs. A fault changes nothing else in the scene of a seed, so its cost can be measured
/// in pairs. Levels are in dB against the reverberant sound while it is active.
/// </summary>
public sealed record SceneFaults
{
    /// <summary>The level of a white noise that is the same in every channel.</summary>
    public Interval? HissDb { get; init; }

    /// <summary>The level of a mains buzz that is the same in every channel.</summary>
    public Interval? BuzzDb { get; init; }

    /// <summary>The gain with which each channel leaks into every other. At 0 dB, all channels carry one signal.</summary>
    public Interval? CrosstalkDb { get; init; }

    /// <summary>How many channels carry only a faint hiss, or zeros.</summary>
    public int DeadChannels { get; init; }

    /// <summary>How many channels have the opposite polarity.</summary>
    public int InvertedChannels { get; init; }

    /// <summary>How many channels lose 3 ms of samples halfway through.</summary>
    public int SlippingChannels { get; init; }

    /// <summary>Whether each microphone moves to the next channel halfway through, as on some USB boards.</summary>
    public bool RotatingChannels { get; init; }

    /// <summary>
    /// How many microphones have an obstacle in the direct path: -4 to -14 dB of bass, and -16 to -34 dB of treble.
    /// </summary>
    internal int BlockedMicrophones { get; init; }

    /// <summary>Whether sources keep their backs to the array's centre.</summary>
    internal bool FacingAway { get; init; }

    /// <summary>
    /// Above 0, each microphone gets its own bass cut, and three bumps or dips of up to this size, with their phase.
    /// </summary>
    internal double ResponseSpreadDb { get; init; }

    /// <summary>How far below the scene's peak all channels clip.</summary>
    internal double ClippingDb { get; init; }

    /// <summary>How many channels carry noise 5 to 20 dB above the sound.</summary>
    internal int NoisyChannels { get; init; }

    internal void Validate(int fewestChannels)
    {
        HissDb?.Require("level of the hiss", -100, 40, "dB");
        BuzzDb?.Require("level of the buzz", -100, 40, "dB");
        CrosstalkDb?.Require("crosstalk", -100, 0, "dB");
        ((Interval)DeadChannels).Require("number of dead channels", 0, fewestChannels);
        ((Interval)InvertedChannels).Require("number of inverted channels", 0, fewestChannels - DeadChannels);
        ((Interval)SlippingChannels).Require("number of slipping channels", 0, fewestChannels - DeadChannels - InvertedChannels);
    }
}
