using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>Puts frames of an excerpt through the stages that locate: framing, the tests for sound, and a delay model.</summary>
internal sealed class FrameScorer(DelayLayout layout, int channelCount, CancellationToken cancellation)
{
    /// <summary>Far wider than a peak, and far narrower than the hill.</summary>
    private const int HillSamples = 40;

    private readonly int windowLength = Rig.WindowFor(layout);

    /// <summary>The frames that are not silent, and whether the channels seem to hear the same sound in each.</summary>
    public List<(ScoredFrame Frame, bool IsShared)> FindAudible(IEnumerable<ScoredFrame> frames)
    {
        var analyser = new FrameAnalyser(channelCount, windowLength);
        var silence = new SilenceRule(channelCount);
        var work = new Frame(channelCount, windowLength);
        var spectra = new FrameSpectra(channelCount, windowLength);
        List<(ScoredFrame, bool)> audible = [];
        foreach (ScoredFrame frame in frames)
        {
            Cut(frame, work.Samples);
            if (!silence.IsSilent(work))
            {
                analyser.Analyse(work, spectra);
                audible.Add((frame, spectra.HasSharedSound));
            }
        }

        return audible;
    }

    /// <summary>The same frames with the scores of a delay model.</summary>
    public ScoredFrame[] Score(ScoredFrame[] frames, DelayModel delays, Action<double>? progress = null)
    {
        var analyser = new FrameAnalyser(channelCount, windowLength);
        var work = new Frame(channelCount, windowLength);
        var spectra = new FrameSpectra(channelCount, windowLength);
        var scores = new DelayScores(layout);
        var scorer = new Lazy<IDelayScorer>(() => delays.CreateScorer(layout, channelCount, windowLength));
        return [.. frames.Select((frame, done) =>
        {
            progress?.Invoke((double)done / frames.Length);
            Cut(frame, work.Samples);
            analyser.Analyse(work, spectra);
            scorer.Value.Score(spectra, scores);
            return frame with { Scores = Level(scores) };
        })];
    }

    /// <summary>
    /// A network's peaks stand on a broad hill, on which a wrong rig collects half as much as the right one. Taking away the mean
    /// of the lags around each makes 0 the score of chance everywhere.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private DelayScores Level(DelayScores scores)
    {
        var level = new DelayScores(layout);
        for (int pair = 0; pair < layout.Pairs.Length; pair++)
        {
            Span<float> row = scores.Row(pair), result = level.Row(pair);
            float sum = TensorPrimitives.Sum(row[..Math.Min(HillSamples, row.Length)]);
            for (int place = 0; place < row.Length; place++)
            {
                int first = place - HillSamples, last = place + HillSamples;
                sum += (last < row.Length ? row[last] : 0) - (first > 0 ? row[first - 1] : 0);
                int count = Math.Min(last, row.Length - 1) - Math.Max(first, 0) + 1;
                result[place] = row[place] - (sum / count);
            }
        }

        return level;
    }

    /// <summary>As <see cref="Framer"/> does, but with each channel's own shift.</summary>
    private void Cut(ScoredFrame frame, float[][] windows)
    {
        cancellation.ThrowIfCancellationRequested();
        int frameStart = (int)((frame.Index * Frame.Hop) - frame.Stretch.Start);
        int context = (windowLength - Frame.Length) / 2;
        for (int channel = 0; channel < channelCount; channel++)
        {
            Span<float> samples = frame.Stretch.Samples[channel], window = windows[channel];
            int start = frameStart + frame.Shifts[channel] - context;
            int from = Math.Max(0, -start), to = Math.Min(windowLength, samples.Length - start);
            samples[(start + from)..(start + to)].CopyTo(window[from..]);
            window[..from].Fill(samples[0]);
            window[to..].Fill(samples[^1]);
        }
    }
}
