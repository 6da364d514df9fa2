using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Neural.Site;

/// <summary>
/// Turns a delay model's scores into <see cref="DelayPeaks"/>, without any use of positions. For one thread at a time.
/// </summary>
internal sealed class PeakFinder(DelayModel delays, int maxLag, bool keepsFaintPeaks = false)
{
    private const int WindowLength = 2 * Frame.Length, WidestPeakLags = 6;

    /// <summary>A faint peak is 1.3 times as likely as chance makes a lag.</summary>
    private readonly float leastProbability = keepsFaintPeaks ? 1.3f / ((2 * maxLag) + 1) : 0.005f;

    /// <summary>The networks give log-likelihoods. GCC-PHAT gives deviations, each of which is worth more.</summary>
    private readonly float sharpness = delays == DelayModel.GccPhat ? 1.5f : 1;

    private readonly Dictionary<(int, bool), Workspace> workspaces = [];

    /// <summary>The same examples with their peaks, from a finder for each thread.</summary>
    public static Example[] Attach(
        IReadOnlyList<Example> examples, Func<PeakFinder> create, ParallelOptions parallel, IProgress<double>? progress = null)
    {
        var result = new Example[examples.Count];
        int done = 0;
        Parallel.For(0, result.Length, parallel, create, (index, _, finder) =>
        {
            result[index] = finder.Attach(examples[index]);
            lock (result)
            {
                progress?.Report((double)++done / result.Length);
            }

            return finder;
        }, _ => { });
        return result;
    }

    public Example Attach(Example example)
    {
        (Frame frame, FrameSpectra spectra, DelayScores scores, FrameAnalyser analyser, IDelayScorer scorer, int[] rows) =
            WorkspaceFor(example.Clip);
        for (int channel = 0; channel < rows.Length; channel++)
        {
            example.Cut(rows[channel], frame.Samples[channel]);
        }

        analyser.Analyse(frame, spectra);
        scorer.Score(spectra, scores);
        List<int> starts = [0];
        List<DelayPeaks.Peak> peaks = [];
        int scored = 0;
        foreach ((_, int second) in PairsOf(example.Clip))
        {
            if (second > 0 || example.Clip.HasSourceAudio)
            {
                Collect(scores.Row(scored++), peaks);
            }

            starts.Add(peaks.Count);
        }

        return example with { Peaks = new DelayPeaks([.. starts], [.. peaks]) };
    }

    /// <summary>In the order of <see cref="Networks.PairTable.IndexOf"/>.</summary>
    private static IEnumerable<(int First, int Second)> PairsOf(Clip clip) =>
        from first in Enumerable.Range(1, clip.Microphones.Length)
        from second in Enumerable.Range(0, first)
        select (first, second);

    private void Collect(Span<float> scores, List<DelayPeaks.Peak> peaks)
    {
        TensorPrimitives.Subtract(scores, TensorPrimitives.Max(scores), scores);
        TensorPrimitives.Multiply(scores, sharpness, scores);
        TensorPrimitives.SoftMax(scores, scores);
        for (int place = 0; place < scores.Length; place++)
        {
            // Neighbouring lags become one peak at their mean, which bins far wider than that cannot tell apart.
            float mass = 0, moment = 0;
            int end = Math.Min(scores.Length, place + WidestPeakLags);
            for (; place < end && scores[place] > leastProbability; place++)
            {
                mass += scores[place];
                moment += scores[place] * (place - maxLag);
            }

            if (mass > 0)
            {
                peaks.Add(new DelayPeaks.Peak(moment / mass, mass));
                place--;
            }
        }
    }

    private Workspace WorkspaceFor(Clip clip)
    {
        int microphones = clip.Microphones.Length;
        if (!workspaces.TryGetValue((microphones, clip.HasSourceAudio), out Workspace? workspace))
        {
            // A frame has the emitted signal last.
            int[] rows = [.. Enumerable.Range(1, microphones), .. Enumerable.Repeat(0, clip.HasSourceAudio ? 1 : 0)];
            var layout = new DelayLayout(PairsOf(clip).Where(pair => rows.Contains(pair.Second))
                .Select(pair => new ChannelPair(rows.IndexOf(pair.First), rows.IndexOf(pair.Second), -maxLag, maxLag)));
            workspaces[(microphones, clip.HasSourceAudio)] = workspace = new Workspace(
                new Frame(rows.Length, WindowLength),
                new FrameSpectra(rows.Length, WindowLength),
                new DelayScores(layout),
                new FrameAnalyser(microphones, WindowLength),
                delays.CreateScorer(layout, rows.Length, WindowLength),
                rows);
        }

        return workspace;
    }

    private sealed record Workspace(
        Frame Frame, FrameSpectra Spectra, DelayScores Scores, FrameAnalyser Analyser, IDelayScorer Scorer, int[] Rows);
}
