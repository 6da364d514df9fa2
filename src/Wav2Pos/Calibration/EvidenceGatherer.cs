using System.Numerics.Tensors;
using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>Chooses the pairs and the frames of an excerpt that are worth keeping, and scores them.</summary>
internal sealed class EvidenceGatherer
{
    private const int MostScoreBytes = 160 << 20, FewestFrames = 48, FramesPerRun = 16;

    /// <summary>Past so many channels, each is paired only with the anchors, so that the cost grows linearly.</summary>
    private const int AllPairsUpTo = 16, AnchorCount = 10;

    private const int QuietFrames = 32;

    /// <summary>A lag with this mean score in the pauses belongs to a steady sound. Chance gives a tenth of it.</summary>
    private const float SteadyScore = 0.8f;

    /// <summary>If less than this share of the peaks is left without the steady sounds, they are all there is.</summary>
    private const double ForegroundShare = 0.6;

    private readonly Evidence empty;
    private readonly FrameScorer scorer;
    private readonly ScoredFrame[] chosen, quiet;

    /// <param name="excerpt">The audio, which is read again at each <see cref="Score"/>.</param>
    /// <param name="model">Says which channels have a position, and by which clocks to cut their windows.</param>
    /// <param name="reachMetres">The largest delay to score between two channels.</param>
    /// <param name="mostFrames">They are chosen in runs that a tracker can follow.</param>
    /// <param name="cancellation">Stops the work.</param>
    public EvidenceGatherer(
        Stretch[] excerpt, RigModel model, Func<int, int, double> reachMetres, int mostFrames, CancellationToken cancellation)
    {
        int channelCount = model.Channels.Count;
        int[] anchors = channelCount <= AllPairsUpTo ? [.. Enumerable.Range(0, channelCount)] : SpreadWidest(model);
        var layout = new DelayLayout(
            from first in Enumerable.Range(0, channelCount)
            from second in Enumerable.Range(first + 1, channelCount - first - 1)
            where anchors.Contains(first) || anchors.Contains(second)
            let lags = (int)Math.Ceiling(reachMetres(first, second) * model.SamplesPerMetre)
            select new ChannelPair(first, second, -lags, lags));
        empty = new Evidence(layout, anchors, []);
        scorer = new FrameScorer(layout, channelCount, cancellation);

        var unscored = new DelayScores(layout);
        var audible = scorer.FindAudible(excerpt.SelectMany(stretch => FramesOf(stretch, model, unscored)));
        ScoredFrame[] shared = [.. audible.Where(entry => entry.IsShared).Select(entry => entry.Frame)];

        // A hiss has no ripple to be known by. And frames overlap so far that every other one holds most of what there is.
        bool hasRipple = shared.Length >= Math.Min(FramesPerRun, audible.Count / 2);
        ScoredFrame[] sounding = hasRipple ? shared : [.. audible.Select(entry => entry.Frame)];
        sounding = sounding.Length > mostFrames / 4 ? [.. sounding.Where((_, n) => n % 2 == 0)] : sounding;
        int affordable = Math.Clamp(MostScoreBytes / (sizeof(float) * layout.Length), FewestFrames, mostFrames);
        chosen = [.. Tally.Spread([.. sounding.Chunk(FramesPerRun)], affordable / FramesPerRun).SelectMany(run => run)];

        int span = Math.Max(1, audible.Count / QuietFrames);
        quiet = [.. audible.Select(entry => entry.Frame).Chunk(span).Select(run => run.MinBy(LevelOf)!)];
    }

    public int FrameCount => chosen.Length;

    public Evidence Score(DelayModel delays, Action<double>? progress = null) => empty.Of(scorer.Score(chosen, delays, progress));

    /// <summary>
    /// The same without the lags that peak in the pauses too. A fan, or noise common to the channels, would pull a track to
    /// itself whenever the talker draws breath.
    /// </summary>
    public Evidence ScoreForeground(DelayModel delays, Action<double> progress)
    {
        Evidence all = Score(delays, progress);
        float[] gains = new float[empty.Layout.Length];
        foreach (ScoredFrame pause in scorer.Score(quiet, delays))
        {
            TensorPrimitives.MultiplyAdd(pause.Scores.Values, 1 / (SteadyScore * quiet.Length), gains, gains);
        }

        gains = Array.ConvertAll(gains, steadiness => 1 / (1 + MathF.Pow(steadiness, 4)));
        double before = all.ClearPeak();
        Array.ForEach(all.Frames, frame => TensorPrimitives.Multiply(frame.Scores.Values, gains, frame.Scores.Values));
        if (all.ClearPeak() < ForegroundShare * before)
        {
            Array.ForEach(all.Frames, frame => TensorPrimitives.Divide(frame.Scores.Values, gains, frame.Scores.Values));
        }

        return all;
    }

    private static double LevelOf(ScoredFrame frame)
    {
        int start = (int)((frame.Index * Frame.Hop) - frame.Stretch.Start);
        return frame.Shifts.Select((shift, channel) => frame.Stretch.Level(channel, start + shift, Frame.Length)).Sum();
    }

    /// <summary>Microphones with a position come first, each as far as can be from those before it.</summary>
    private static int[] SpreadWidest(RigModel model)
    {
        List<int> spread = [.. model.Used.Take(1)];
        while (spread.Count < Math.Min(AnchorCount, model.Used.Count()))
        {
            spread.Add(
                model.Used.MaxBy(channel => spread.Min(other => model[other].Position.DistanceTo(model[channel].Position))));
        }

        int[] others = [.. Enumerable.Range(0, model.Channels.Count).Except(spread)];
        return [.. spread, .. Tally.Spread(others, AnchorCount - spread.Count)];
    }

    private static IEnumerable<ScoredFrame> FramesOf(Stretch stretch, RigModel model, DelayScores unscored) =>
        from n in Enumerable.Range(0, (stretch.Length / Frame.Hop) - 1)
        let index = (stretch.Start / Frame.Hop) + n
        let shifts = model.Channels.Select(channel => (int)Math.Round(channel.Clock.At(Frame.SecondsAt(index)))).ToArray()
        where shifts.All(shift => (n * Frame.Hop) + shift >= 0 && (n * Frame.Hop) + shift + Frame.Length <= stretch.Length)
        select new ScoredFrame(stretch, index, shifts, unscored);
}
