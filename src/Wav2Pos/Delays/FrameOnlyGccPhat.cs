using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Delays;

/// <summary>
/// GCC-PHAT of the middle half of a window, without the context: the paper's 2048 samples, or more for an array whose delays
/// need a longer window.
/// </summary>
internal sealed class FrameOnlyGccPhat : DelayModel
{
    internal override IDelayScorer CreateScorer(DelayLayout layout, int channelCount, int windowLength) =>
        new Scorer(layout, channelCount, windowLength);

    private sealed class Scorer(DelayLayout layout, int channelCount, int windowLength) : IDelayScorer
    {
        private readonly GccPhatScorer gccPhat = new(layout, channelCount, windowLength);
        private readonly TwinFft fft = new(windowLength);
        private readonly Spectrum[] middle = Spectrum.Many(channelCount + 1, windowLength);
        private readonly float[] taper =
            [.. new float[windowLength / 4], .. Taper.Tukey(windowLength / 2, edgeShare: 0.1), .. new float[windowLength / 4]];

        public void Score(FrameSpectra frame, DelayScores scores)
        {
            fft.ForwardAll(frame.Emphasised, start: 0, taper, middle);
            gccPhat.Score(middle, scores);
        }
    }
}
