namespace Wav2Pos.Evaluation;

/// <summary>
/// What a method is given besides the audio of the microphones whose positions it knows: the paper's four setups.
/// </summary>
[Flags]
public enum Setup
{
    /// <summary>Nothing: the paper's 1a.</summary>
    Plain = 0,

    /// <summary>The emitted signal: 1b.</summary>
    SourceAudio = 1,

    /// <summary>The audio of the other microphones, but not their positions: 2a, or with the emitted signal 2b.</summary>
    UnknownMicrophones = 2,
}

/// <summary>The conditions under which a method is scored.</summary>
public sealed record EvaluationOptions
{
    /// <summary>What the method is given.</summary>
    public Setup Setup { get; init; }

    /// <summary>
    /// How many microphones have a known position, or null for all. Takes are then cut into stretches, each with a random subset
    /// of its own: stretches of about 2 s without the tracker, and 8 s with it.
    /// </summary>
    public int? KnownMicrophones { get; init; }

    /// <summary>Decides the subsets, which are the same for every method.</summary>
    public int Seed { get; init; } = 1;

    /// <summary>Whether to leave z out of the errors.</summary>
    public bool Horizontal { get; init; }

    /// <summary>Whether the search keeps to a take's room, if it has one.</summary>
    public bool UseRoom { get; init; } = true;

    /// <summary>How many sources to look for. If null, as many as a take's truth has.</summary>
    public int? Sources { get; init; }

    /// <summary>The tracking mode, threads and so on. The paper scores <see cref="TrackingMode.Untracked"/>.</summary>
    public LocatorOptions Locator { get; init; } = new();

    /// <summary>The paper's name for <see cref="Setup"/>.</summary>
    internal string SetupName =>
        (Setup.HasFlag(Setup.UnknownMicrophones) ? "2" : "1") + (Setup.HasFlag(Setup.SourceAudio) ? "b" : "a");
}
