namespace Wav2Pos.Delays;

/// <summary>A delay estimator of your own. <see cref="DelayModel.From"/> makes it serve any method.</summary>
public interface IDelayEstimator
{
    /// <summary>Says how well each lag fits two channels: the higher the better, on any scale.</summary>
    /// <param name="first">A window of one channel at 16 kHz: 4096 samples, or more for an array over 21 m across.</param>
    /// <param name="second">The same window of another.</param>
    /// <param name="minLag">The lag of the first score, in samples. A positive lag means that the first hears it later.</param>
    /// <param name="scores">Gets a score for each lag from there on.</param>
    void Score(ReadOnlySpan<float> first, ReadOnlySpan<float> second, int minLag, Span<float> scores);
}
