using System.Numerics.Tensors;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Models;

namespace Wav2Pos.Delays.Onsets;

/// <summary>Runs the onset network on frames, a channel at a time, which keeps its work in the cache.</summary>
/// <remarks>
/// A window's first and last half are the middle halves of the frames before and after it. So the correlations of halves are
/// kept by their place in time, and a frame among neighbours borrows those for its outer halves.
/// </remarks>
internal sealed class OnsetScorer : IDelayScorer, IPolarityScorer
{
    private const int Whole = 0, MiddleHalf = 2, KeptHalves = 5;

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

    /// <summary>The latest halves' correlations, and the sample at the centre of each. A half's slot follows from that.</summary>
    private readonly float[][] halves;
    private readonly long[] halfCentres = new long[KeptHalves];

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
        halves = Buffers.Of(KeptHalves, layout.Length + (2 * LagFilterKernel.Margin));
        correlations = [new float[halves[0].Length], .. halves[..(views.Length - 1)]];
    }

    /// <summary>The stretches that the views correlate: which mask's signal, where, and under what taper.</summary>
    public static (int Mask, int Start, float[] Taper)[] ViewsOf(int windowLength)
    {
        float[] half = Taper.Sine(windowLength / 2);
        return [(0, 0, Taper.Tukey(windowLength, 0.05)), (1, 0, half), (1, windowLength / 4, half), (1, windowLength / 2, half)];
    }

    public void Score(FrameSpectra frame, DelayScores scores)
    {
        Array.Fill(halfCentres, long.MinValue);
        ScoreAmongNeighbours(frame, scores);
    }

    public void ScoreAmongNeighbours(FrameSpectra frame, DelayScores scores)
    {
        Resynthesise(frame);
        Correlate(Whole);
        int quarter = windowLength / 4;
        for (int view = Whole + 1; view < views.Length; view++)
        {
            long centre = (frame.Frame.Index * Frame.Hop) + ((view - MiddleHalf + 1) * quarter);
            int slot = (int)(centre / quarter % KeptHalves);
            correlations[view] = halves[slot];
            if (halfCentres[slot] != centre || view == MiddleHalf)
            {
                halfCentres[slot] = centre;
                Correlate(view);
            }
        }

        Finish(scores);
    }

    /// <summary>The masks depend on magnitudes alone, so an inverted channel only negates the correlations.</summary>
    public void Score(FrameSpectra frame, DelayScores asWired, DelayScores inverted)
    {
        Score(frame, asWired);
        foreach (float[] view in correlations)
        {
            TensorPrimitives.Negate(view, view);
        }

        Finish(inverted);
        Array.Fill(halfCentres, long.MinValue);
    }

    private void Resynthesise(FrameSpectra frame)
    {
        for (int channel = 0; channel < signals.Length; channel++)
        {
            extractor.Extract(frame, channel, features.Span, phases.Span);
            masks.Run(features.Span, weights.Span);
            resynthesiser.Run(weights.Span, phases.Span, signals[channel]);
        }
    }

    private void Correlate(int view) => (view == Whole ? whole : half).Run(
        signals,
        (views[view].Mask * windowLength) + views[view].Start,
        views[view].Taper,
        correlations[view].AsSpan(LagFilterKernel.Margin));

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
        private readonly PairCorrelator pairs = new(layout, length, new DiffuseCanceller(layout, length));

        public void Run(float[][] signals, int start, float[] taper, Span<float> correlations)
        {
            fft.ForwardAll(signals, start, taper, spectra);
            pairs.Correlate(spectra, 1 / MathF.Sqrt(length), correlations);
        }
    }
}
