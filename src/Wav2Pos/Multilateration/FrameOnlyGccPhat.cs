using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;

namespace Wav2Pos.Multilateration;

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
        private readonly IDelayScorer inner = GccPhat.CreateScorer(layout, channelCount, windowLength);
        private readonly TwinFft fft = new(windowLength);
        private readonly Frame[] middle = [new(channelCount, windowLength, layout)];
        private readonly float[] taper =
            [.. new float[windowLength / 4], .. Taper.Tukey(windowLength / 2, edgeShare: 0.1), .. new float[windowLength / 4]];

        public void Score(IReadOnlyList<Frame> frames)
        {
            foreach (Frame frame in frames)
            {
                fft.ForwardAll(frame.Emphasised, start: 0, taper, middle[0].Spectra);
                inner.Score(middle);
                middle[0].Scores.Values.CopyTo(frame.Scores.Values, 0);
            }
        }
    }
}
