using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Delays;

/// <summary>Runs an <see cref="OnsetNetwork"/> on frames, one at a time, which keeps its activations in the cache.</summary>
internal sealed class OnsetScorer : IDelayScorer
{
    private readonly OnsetNetwork network;
    private readonly OnsetFeatures extractor;
    private readonly Resynthesiser resynthesiser = new();
    private readonly LagFilterKernel lagFilter;
    private readonly View[] views;
    private readonly float[] phases;
    private readonly float[][] signals;
    private readonly float[] correlations;

    public OnsetScorer(OnsetNetwork network, DelayLayout layout, int channelCount, int windowLength)
    {
        this.network = network;
        extractor = new OnsetFeatures(windowLength);
        lagFilter = new LagFilterKernel(network);
        views = Array.ConvertAll(
            OnsetNetwork.ViewsOf(windowLength),
            view => new View((view.Mask * windowLength) + view.Start, view.Taper, layout, channelCount));
        phases = new float[channelCount * extractor.PhaseLength];
        signals = [.. Enumerable.Range(0, channelCount).Select(_ => new float[OnsetNetwork.Masks * windowLength])];
        correlations = new float[(views.Length * layout.Length) + (2 * LagFilterKernel.Margin)];
    }

    public void Score(IReadOnlyList<Frame> frames)
    {
        TorchRuntime.UseThreads(1);
        using var inference = inference_mode();
        foreach (Frame frame in frames)
        {
            using var scope = NewDisposeScope();
            var features = empty(signals.Length, extractor.Steps, OnsetFeatures.Bins, OnsetFeatures.PerBin);
            extractor.Extract(frame, features.Floats(), phases);
            ReadOnlySpan<float> weights = network.Weigh(features).Floats();
            for (int channel = 0, length = extractor.PhaseLength; channel < signals.Length; channel++)
            {
                int start = channel * length;
                resynthesiser.Run(weights.Slice(start, length), phases.AsSpan(start, length), signals[channel]);
            }

            for (int view = 0, lags = frame.Scores.Values.Length; view < views.Length; view++)
            {
                views[view].Correlate(signals, correlations.AsSpan(LagFilterKernel.Margin + (view * lags), lags));
            }

            lagFilter.Run(correlations, frame.Scores.Values);
            frame.Scores.Centre();
            if (frame.InvertedScores is { } inverted)
            {
                // The weights depend on magnitudes alone, so an inverted channel only negates the correlations.
                TensorPrimitives.Negate(correlations, correlations);
                lagFilter.Run(correlations, inverted.Values);
                inverted.Centre();
            }
        }
    }

    /// <summary>One stretch of each channel's signals, [mask, sample], from a start and under a taper.</summary>
    private sealed class View(int start, float[] taper, DelayLayout layout, int channelCount)
    {
        private readonly TwinFft fft = new(taper.Length);
        private readonly Spectrum[] spectra = Spectrum.Many(channelCount + 1, taper.Length);
        private readonly PairCorrelator correlator = new(layout, taper.Length);

        public void Correlate(float[][] signals, Span<float> correlations)
        {
            for (int channel = 0; channel < channelCount; channel += 2)
            {
                int twin = Math.Min(channel + 1, channelCount - 1);
                TensorPrimitives.Multiply(signals[channel].AsSpan(start, taper.Length), taper, fft.First);
                TensorPrimitives.Multiply(signals[twin].AsSpan(start, taper.Length), taper, fft.Second);
                fft.Forward(spectra[channel], spectra[channel + 1]);
            }

            correlator.Correlate(spectra, 1 / MathF.Sqrt(taper.Length), correlations);
        }
    }
}
