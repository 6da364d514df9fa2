namespace Wav2Pos.Geometry;

/// <summary>The clock of a channel's recorder, against that of the first microphone's.</summary>
/// <param name="OffsetSeconds">When its audio starts, on the first microphone's clock. Negative if it starts earlier.</param>
/// <param name="DriftPpm">How much faster it runs than the first microphone's, in parts per million.</param>
public readonly record struct RecorderClock(double OffsetSeconds, double DriftPpm)
{
    internal const double MaxOffsetSeconds = 3600, MaxDriftPpm = 5000;

    internal bool IsWithinLimits => Math.Abs(OffsetSeconds) <= MaxOffsetSeconds && Math.Abs(DriftPpm) <= MaxDriftPpm;
}
