using System.Numerics.Tensors;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Models;

namespace Wav2Pos.Delays.Onsets;

/// <summary>Runs the onset network on frames, a channel at a time, which keeps its work in the cache.</summary>
/// <remarks>
/// A window's first and last half are the middle halves of the frames before and after it. So frames that are
/// scored together borrow those correlations, and each works out two views of the four.
/// </remarks>
internal sealed class OnsetScorer : IDelayScorer, IPolarityScorer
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

    public OnsetScorer(OnsetArchitecture shape, NamedWeights network, DelayLayout layout, int channelCount, int windowLength)
    {
        this.windowLength = windowLength;
        extractor = new OnsetFeatures(windowLength);
        masks = new MaskKernel(shape, network, extractor.Steps);
        lagFilter = new LagFilterKernel(shape, network);
        views = ViewsOf(windowLength);
        (whole, half) = (new(layout, channelCount, windowLength), new(layout, channelCount, windowLength / 2));
        (features, phases, weights) = (new(extractor.FeatureLength), new(extractor.PhaseLength), new(extractor.PhaseLength));
        signals = Buffers.Of(channelCount, OnsetArchitecture.Masks * windowLength);
        correlations = Buffers.Of(views.Length, layout.Length + (2 * LagFilterKernel.Margin));
    }

    /// <summary>The stretches that the views correlate: which mask's signal, where, and under what taper.</summary>
    public static (int Mask, int Start, float[] Taper)[] ViewsOf(int windowLength)
    {
        float[] half = Taper.Sine(windowLength / 2);
        return [(0, 0, Taper.Tukey(windowLength, 0.05)), (1, 0, half), (1, windowLength / 4, half), (1, windowLength / 2, half)];
    }

    public void Score(ReadOnlySpan<FrameSpectra> frames, ReadOnlySpan<DelayScores> scores)
    {
        for (int place = 0; place < frames.Length; place++)
        {
            Resynthesise(frames[place]);
            if (AreNeighbours(frames, place - 1))
            {
                Correlate(MiddleHalf, correlations[LastHalf]);
                Finish(scores[place - 1]);
                (correlations[FirstHalf], correlations[MiddleHalf], correlations[LastHalf]) =
                    (correlations[MiddleHalf], correlations[LastHalf], correlations[FirstHalf]);
            }
            else
            {
                Correlate(FirstHalf, correlations[FirstHalf]);
                Correlate(MiddleHalf, correlations[MiddleHalf]);
            }

            Correlate(Whole, correlations[Whole]);
            if (!AreNeighbours(frames, place))
            {
                Correlate(LastHalf, correlations[LastHalf]);
                Finish(scores[place]);
            }
        }
    }

    /// <summary>The masks depend on magnitudes alone, so an inverted channel only negates the correlations.</summary>
    public void Score(FrameSpectra frame, DelayScores asWired, DelayScores inverted)
    {
        Score([frame], [asWired]);
        foreach (float[] view in correlations)
        {
            TensorPrimitives.Negate(view, view);
        }

        Finish(inverted);
    }

    private bool AreNeighbours(ReadOnlySpan<FrameSpectra> frames, int first) => first >= 0 && first + 1 < frames.Length
        && (frames[first + 1].Frame.Index - frames[first].Frame.Index) * Frame.Hop == windowLength / 4;

    private void Resynthesise(FrameSpectra frame)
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

    private void Finish(DelayScores scores)
    {
        lagFilter.Run(correlations, scores.Values);
        scores.Centre();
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
