namespace Wav2Pos.Events;

/// <summary>A stretch of time in which a person or a classifier found a sound.</summary>
/// <param name="StartSeconds">From the start of the recording.</param>
/// <param name="EndSeconds">Equal to the start for a label that marks only an instant.</param>
/// <param name="Label">Any text. It is passed on to the sound.</param>
public sealed record Detection(double StartSeconds, double EndSeconds, string Label = "")
{
    /// <summary>The sound's frequencies, if they are known.</summary>
    public Band? Band { get; init; }

    /// <summary>The microphone in whose audio it was found, counting from 0. If null, the one that hears it best.</summary>
    public int? HeardAt { get; init; }

    /// <summary>The microphones that may be used, counting from 0. If null, all.</summary>
    public IReadOnlyList<int>? Microphones { get; init; }

    internal double MiddleSeconds => (StartSeconds + EndSeconds) / 2;

    internal bool IsValid => double.IsFinite(MiddleSeconds) && EndSeconds >= StartSeconds && Band?.IsValid != false;
}
