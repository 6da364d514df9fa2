namespace Wav2Pos.Diagnosis;

/// <summary>What can be wrong with a rig.</summary>
public enum FaultKind
{
    /// <summary>A channel is silent, or hears nothing of what the others hear.</summary>
    Dead,

    /// <summary>A channel's peaks are cut off.</summary>
    Clipped,

    /// <summary>Channels hold the same signal.</summary>
    Duplicated,

    /// <summary>A channel has the opposite polarity to the others.</summary>
    Inverted,

    /// <summary>Two channels are in each other's place.</summary>
    Swapped,

    /// <summary>A microphone is not where its row says.</summary>
    Misplaced,

    /// <summary>A channel starts later or earlier than the others.</summary>
    Offset,

    /// <summary>A channel's clock runs at another rate.</summary>
    Drift,

    /// <summary>A channel is misplaced or off the others' clock, and the recording does not tell which.</summary>
    MisplacedOrOffset,

    /// <summary>Another speed of sound fits better.</summary>
    SpeedOfSound,

    /// <summary>The microphones disagree, and the recording does not tell which is at fault.</summary>
    Inconsistent,

    /// <summary>The recording holds only zeros, or only noise.</summary>
    NoSound,

    /// <summary>The channels hold sound, but no two hold the same: they come from different takes.</summary>
    Unrelated,

    /// <summary>Too few microphones work to give a position.</summary>
    TooFewMicrophones,

    /// <summary>Some channels jump against the others during the take, as when a recorder drops samples.</summary>
    LostSamples,

    /// <summary>Every channel holds the microphone of a row that lies some places earlier, for all or part of the take.</summary>
    Rotated,

    /// <summary>The same electrical hiss or buzz lies in the channels.</summary>
    CommonNoise,

    /// <summary>The channels leak into each other.</summary>
    Crosstalk,
}

/// <summary>One thing that is wrong.</summary>
/// <param name="Kind">Its kind.</param>
/// <param name="Channels">The microphones at fault, by their index in the array. Empty if it is none in particular.</param>
/// <param name="Problem">A sentence that names them and says what was measured.</param>
/// <param name="Advice">What to do about it.</param>
public sealed record Finding(FaultKind Kind, IReadOnlyList<int> Channels, string Problem, string Advice);

/// <summary>The result of a <see cref="RigChecker"/>.</summary>
/// <param name="Findings">What is wrong. Empty if nothing was found.</param>
/// <param name="Untested">What the recording did not allow to be tested and why, a sentence or two each.</param>
public sealed record RigReport(IReadOnlyList<Finding> Findings, IReadOnlyList<string> Untested)
{
    /// <summary>Whether the positions were held against the sound at all. If not, finding nothing says little.</summary>
    public bool HasTestedPositions { get; init; }
}
