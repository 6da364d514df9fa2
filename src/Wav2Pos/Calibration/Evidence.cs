using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>A frame's delay scores, kept to test many hypotheses on.</summary>
/// <param name="Stretch">Where its audio lies.</param>
/// <param name="Index">Its place among the recording's frames.</param>
/// <param name="Shifts">[channel]: how many samples late each window was cut, to undo a clock that is far off.</param>
/// <param name="Scores">Laid out by <see cref="Evidence.Layout"/>.</param>
internal sealed record ScoredFrame(Stretch Stretch, long Index, int[] Shifts, DelayScores Scores)
{
    public double Seconds { get; } = Frame.SecondsAt(Index);
}

/// <summary>The delay scores of an excerpt's sounding frames, over more lags than the stated geometry needs.</summary>
internal sealed class Evidence : IObservations
{
    /// <summary>Peaks under this height count for nothing.</summary>
    private const double ChanceScore = 0.5;

    /// <summary>
    /// The error of one channel's arrival in a frame whose peaks are 1 above chance. It is 1.5 samples alone, and counts for more
    /// since neighbouring frames share their errors.
    /// </summary>
    private const double ArrivalErrorSamples = 2.4;

    /// <summary>Noise reaches about a third of the peaks of clear speech.</summary>
    private const double FaintShare = 0.42;

    private readonly int[,] pairOf;

    public Evidence(DelayLayout layout, int[] anchors, ScoredFrame[] frames)
    {
        (Layout, Anchors, Frames) = (layout, anchors, frames);
        int channelCount = layout.Pairs.Max(pair => pair.Second) + 1;
        pairOf = new int[channelCount, channelCount];
        foreach ((int pair, ChannelPair channels) in layout.Pairs.Index())
        {
            pairOf[channels.First, channels.Second] = pairOf[channels.Second, channels.First] = pair + 1;
        }
    }

    /// <summary>The channels that are paired with every other.</summary>
    public int[] Anchors { get; }

    public DelayLayout Layout { get; }

    public ScoredFrame[] Frames { get; }

    public int FrameCount => Frames.Length;

    public double SecondsOf(int frame) => Frames[frame].Seconds;

    /// <summary>The same pairs in other frames.</summary>
    public Evidence Of(IEnumerable<ScoredFrame> frames) => new(Layout, Anchors, [.. frames]);

    /// <summary>The <see cref="MeanPeak"/> of a frame with clear sound.</summary>
    public double ClearPeak() => Statistics.Quantile(Frames.Select(frame => MeanPeak(frame, _ => true)), 0.8);

    /// <summary>Leaves out the frames of mere noise, in which a path would wander from one chance peak to the next.</summary>
    public Evidence WithoutFaintFrames()
    {
        double least = FaintShare * ClearPeak();
        return Of(Frames.Where(frame => MeanPeak(frame, _ => true) >= least));
    }

    /// <summary>The mean of the highest scores of the pairs among some channels.</summary>
    public double MeanPeak(ScoredFrame frame, Func<int, bool> isAmong) => Layout.Pairs.Index()
        .Where(entry => isAmong(entry.Item.First) && isAmong(entry.Item.Second))
        .Average(entry => (double)TensorPrimitives.Max<float>(frame.Scores.Row(entry.Index)));

    public bool HasPair(int first, int second) => pairOf[first, second] > 0;

    /// <summary>The most that two channels' lag may be, either way.</summary>
    public int Reach(int first, int second) => Layout.Pairs[pairOf[first, second] - 1].MaxLag;

    /// <summary>
    /// The score of a sound that lies <paramref name="lag"/> samples later in the first channel. 0 past the reach.
    /// </summary>
    public float Score(DelayScores scores, int first, int second, double lag) =>
        Math.Abs(lag) <= Reach(first, second) ? scores.At(pairOf[first, second] - 1, first < second ? lag : -lag).Value : 0;

    /// <summary>Fills a span with the scores of lags that start at <paramref name="lag"/> and rise by 1.</summary>
    public void Read(DelayScores scores, int first, int second, double lag, Span<float> row)
    {
        int whole = (int)Math.Floor(lag);
        float fraction = (float)(lag - whole);
        row.Clear();
        AddRow(scores, first, second, whole, row, 1 - fraction);
        if (fraction > 0)
        {
            AddRow(scores, first, second, whole + 1, row, fraction);
        }
    }

    /// <summary>Adds to a span the scores of whole lags that start at <paramref name="lag"/> and rise by 1.</summary>
    public void AddRow(DelayScores scores, int first, int second, int lag, Span<float> sums, float weight = 1)
    {
        int reach = Reach(first, second), zero = Layout.ZeroLag[pairOf[first, second] - 1];
        int from = Math.Max(lag, -reach), to = Math.Min(lag + sums.Length - 1, reach);
        if (from > to)
        {
            return;
        }

        // A pair is stored once, so the other order reads it backwards.
        Span<float> overlap = sums.Slice(from - lag, to - from + 1);
        ReadOnlySpan<float> stored = scores.Values.AsSpan(first < second ? zero + from : zero - to, overlap.Length);
        overlap[..(first < second ? 0 : overlap.Length)].Reverse();
        TensorPrimitives.MultiplyAddEstimate(stored, weight, overlap, overlap);
        overlap[..(first < second ? 0 : overlap.Length)].Reverse();
    }

    /// <summary>Each pair is drawn to the peak that is best for its height and nearness, under Tukey's biweight loss.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public double Compare(int frame, ArrivalEquations equations, double reachSamples)
    {
        (ScoredFrame scored, int[] channels) = (Frames[frame], equations.Channels);

        // All of a channel's pairs share its error, so they share its weight.
        double precision = 1 / (ArrivalErrorSamples * ArrivalErrorSamples * Math.Min(channels.Length, Anchors.Length));
        double collected = 0;
        for (int a = 0; a < channels.Length; a++)
        {
            double arrival = equations.Predicted[a] - scored.Shifts[channels[a]];
            for (int b = a + 1; b < channels.Length; b++)
            {
                if (pairOf[channels[a], channels[b]] - 1 is >= 0 and int pair)
                {
                    double lag = arrival - (equations.Predicted[b] - scored.Shifts[channels[b]]);
                    (double miss, double height, double nearness) = NearestPeak(scored.Scores.Values, pair, lag, reachSamples);
                    equations.AddDifference(a, b, miss, precision * height * nearness * nearness);
                    collected += height * nearness * nearness * nearness;
                }
            }
        }

        return -collected * precision * reachSamples * reachSamples / 3;
    }

    /// <summary>
    /// How far the peak lies from the lag, its height over chance, and its nearness: 1 at the lag, 0 at the reach.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Miss, double Height, double Nearness) NearestPeak(float[] values, int pair, double lag, double reach)
    {
        int zero = Layout.ZeroLag[pair], most = Layout.Pairs[pair].MaxLag;
        int from = (int)Math.Max(-most, Math.Floor(lag - reach)), to = (int)Math.Min(most, Math.Ceiling(lag + reach));
        (double Miss, double Height, double Nearness) best = default;
        double bestWorth = 0;
        for (int place = zero + from; place <= zero + to; place++)
        {
            float rise = values[place] - values[place - 1], fall = values[place] - values[place + 1];
            if (values[place] > ChanceScore && rise > 0 && fall >= 0)
            {
                double vertex = place - zero + (0.5 * (rise - fall) / (rise + fall));
                double miss = vertex - lag, height = values[place] - ChanceScore;
                double nearness = 1 - (miss * miss / (reach * reach));
                double worth = height * nearness * nearness * nearness;
                (best, bestWorth) = worth > bestWorth ? ((miss, height, nearness), worth) : (best, bestWorth);
            }
        }

        return best;
    }
}
