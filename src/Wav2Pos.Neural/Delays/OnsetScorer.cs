using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Neural.Kernels;

namespace Wav2Pos.Neural.Delays;

/// <summary>Runs an <see cref="OnsetNetwork"/> on frames, a channel at a time, which keeps its work in the cache.</summary>
/// <remarks>
/// A window's first and last half are the middle halves of the frames before and after it. So frames that may
/// share their work borrow those correlations, and each works out two views of the four.
/// </remarks>
internal sealed class OnsetScorer : IDelayScorer
{
    private const int Whole = 0, FirstHalf = 1, MiddleHalf = 2, LastHalf = 3;

    private readonly OnsetFeatures extractor;
    private readonly MaskKernel masks;
    private readonly Resynthesiser resynthesiser = new();
    private readonly LagFilterKernel lagFilter;
    private readonly (int Mask, int Start, float[] Taper)[] views;
    private readonly Correlator whole, half;
    private readonly AlignedFloats features, phases, weights;
    private readonly int windowLength;

    /// <summary>[channel][mask, sample].</summary>
    private readonly float[][] signals;

    /// <summary>[view][lag], between the lag filter's margins.</summary>
    private readonly float[][] correlations;

    public OnsetScorer(OnsetNetwork network, DelayLayout layout, int channelCount, int windowLength)
    {
        this.windowLength = windowLength;
        extractor = new OnsetFeatures(windowLength);
        masks = new MaskKernel(network, extractor.Steps);
        lagFilter = new LagFilterKernel(network);
        views = OnsetNetwork.ViewsOf(windowLength);
        (whole, half) = (new(layout, channelCount, windowLength), new(layout, channelCount, windowLength / 2));
        (features, phases, weights) = (new(extractor.FeatureLength), new(extractor.PhaseLength), new(extractor.PhaseLength));
        signals = [.. Enumerable.Range(0, channelCount).Select(_ => new float[OnsetNetwork.Masks * windowLength])];
        correlations = [.. views.Select(_ => new float[layout.Length + (2 * LagFilterKernel.Margin)])];
    }

    public void Score(IReadOnlyList<Frame> frames)
    {
        bool Continues(int place) => place > 0 && place < frames.Count && frames[place].MayShareWork
            && (frames[place].Index - frames[place - 1].Index) * Frame.Hop == windowLength / 4;
        for (int place = 0; place < frames.Count; place++)
        {
            Resynthesise(frames[place]);
            if (Continues(place))
            {
                Correlate(MiddleHalf, correlations[LastHalf]);
                Finish(frames[place - 1]);
                (correlations[FirstHalf], correlations[MiddleHalf], correlations[LastHalf]) =
                    (correlations[MiddleHalf], correlations[LastHalf], correlations[FirstHalf]);
            }
            else
            {
                Correlate(FirstHalf, correlations[FirstHalf]);
                Correlate(MiddleHalf, correlations[MiddleHalf]);
            }

            Correlate(Whole, correlations[Whole]);
            if (!Continues(place + 1))
            {
                Correlate(LastHalf, correlations[LastHalf]);
                Finish(frames[place]);
            }
        }
    }

    private void Resynthesise(Frame frame)
    {
        for (int channel = 0; channel < signals.Length; channel++)
        {
            extractor.Extract(frame, channel, features.Span, phases.Span);
            masks.Run(features.Span, weights.Span);
            resynthesiser.Run(weights.Span, phases.Span, signals[channel]);
        }
    }

    private void Correlate(int view, float[] result) => (view == Whole ? whole : half).Run(
        signals, (views[view].Mask * windowLength) + views[view].Start, views[view].Taper, result.AsSpan(LagFilterKernel.Margin));

    private void Finish(Frame frame)
    {
        lagFilter.Run(correlations, sign: 1, frame.Scores.Values);
        frame.Scores.Centre();
        if (frame.InvertedScores is { } inverted)
        {
            // The weights depend on magnitudes alone, so an inverted channel only negates the correlations.
            lagFilter.Run(correlations, sign: -1, inverted.Values);
            inverted.Centre();
        }
    }

    /// <summary>Correlates a stretch of each channel's signals, from a start and under a taper.</summary>
    private sealed class Correlator(DelayLayout layout, int channelCount, int length)
    {
        private readonly TwinFft fft = new(length);
        private readonly Spectrum[] spectra = Spectrum.Many(channelCount + 1, length);
        private readonly PairCorrelator pairs = new(layout, length);

        public void Run(float[][] signals, int start, float[] taper, Span<float> correlations)
        {
            fft.ForwardAll(signals, start, taper, spectra);
            pairs.Correlate(spectra, 1 / MathF.Sqrt(length), correlations);
        }
    }
}
