using Wav2Pos.Delays;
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
internal sealed class Evidence
{
    private const int MostScoreBytes = 160 << 20, FewestFrames = 48, FramesPerRun = 16;

    /// <summary>Past so many channels, each is paired only with the anchors, so that the cost grows linearly.</summary>
    private const int AllPairsUpTo = 16, AnchorCount = 10;

    private readonly int channelCount;
    private readonly int windowLength;
    private readonly int[,] pairOf;

    /// <param name="model">Says which channels have a position.</param>
    /// <param name="reachMetres">The largest delay to score between two channels.</param>
    public Evidence(RigModel model, Func<int, int, double> reachMetres)
    {
        channelCount = model.Channels.Count;
        Anchors = channelCount <= AllPairsUpTo ? [.. Enumerable.Range(0, channelCount)] : SpreadWidest(model);
        Layout = new DelayLayout(
            from first in Enumerable.Range(0, channelCount)
            from second in Enumerable.Range(first + 1, channelCount - first - 1)
            where Anchors.Contains(first) || Anchors.Contains(second)
            let lags = (int)Math.Ceiling(reachMetres(first, second) * model.SamplesPerMetre)
            select new ChannelPair(first, second, -lags, lags));
        windowLength = Rig.WindowFor(Layout);
        pairOf = new int[channelCount, channelCount];
        foreach ((int pair, ChannelPair channels) in Layout.Pairs.Index())
        {
            pairOf[channels.First, channels.Second] = pairOf[channels.Second, channels.First] = pair + 1;
        }
    }

    /// <summary>The channels that are paired with every other.</summary>
    public int[] Anchors { get; }

    public DelayLayout Layout { get; }

    public ScoredFrame[] Frames { get; private set; } = [];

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
        int reach = Reach(first, second), zero = Layout.ZeroLag[pairOf[first, second] - 1], step = first < second ? 1 : -1;
        int whole = (int)Math.Floor(lag), end = Math.Min(row.Length, reach - whole);
        float fraction = (float)(lag - whole);
        float[] values = scores.Values;
        row.Clear();
        for (int n = Math.Max(0, -reach - whole), place = zero + (step * (whole + n)); n < end; n++, place += step)
        {
            row[n] = values[place] + (fraction * (values[place + step] - values[place]));
        }
    }

    /// <summary>Chooses up to so many frames, in runs that a tracker can follow, and scores them.</summary>
    public void Gather(
        Stretch[] excerpt, RigModel model, DelayModel delays, int mostFrames, Action<double> progress,
            CancellationToken cancellation)
    {
        var analyser = new FrameAnalyser(channelCount, windowLength);
        var silence = new SilenceRule(channelCount);
        var work = new Frame(channelCount, windowLength);
        var spectra = new FrameSpectra(channelCount, windowLength);
        List<ScoredFrame> audible = [], shared = [];
        foreach (ScoredFrame frame in excerpt.SelectMany(stretch => FramesOf(stretch, model, new DelayScores(Layout))))
        {
            cancellation.ThrowIfCancellationRequested();
            Cut(frame, work);
            if (!silence.IsSilent(work))
            {
                analyser.Analyse(work, spectra);
                audible.Add(frame);
                shared.AddRange(spectra.HasSharedSound ? [frame] : []);
            }
        }

        // A hiss has no ripple to be known by. And frames overlap so far that every other one holds most of what there is.
        List<ScoredFrame> chosen = shared.Count >= Math.Min(FramesPerRun, audible.Count / 2) ? shared : audible;
        chosen = chosen.Count > mostFrames / 4 ? [.. chosen.Where((_, n) => n % 2 == 0)] : chosen;
        int runs = Math.Clamp(MostScoreBytes / (sizeof(float) * Layout.Length), FewestFrames, mostFrames) / FramesPerRun;
        Frames = Score(
            [.. Tally.Spread([.. chosen.Chunk(FramesPerRun)], runs).SelectMany(run => run)], delays, progress, cancellation);
    }

    /// <summary>The same frames with the scores of a delay model.</summary>
    public ScoredFrame[] Score(ScoredFrame[] frames, DelayModel delays, Action<double> progress, CancellationToken cancellation)
    {
        var analyser = new FrameAnalyser(channelCount, windowLength);
        var work = new Frame(channelCount, windowLength);
        var spectra = new FrameSpectra(channelCount, windowLength);
        var scorer = new Lazy<IDelayScorer>(() => delays.CreateScorer(Layout, channelCount, windowLength));
        return [.. frames.Select((frame, done) =>
        {
            cancellation.ThrowIfCancellationRequested();
            progress((double)done / frames.Length);
            Cut(frame, work);
            analyser.Analyse(work, spectra);
            var scores = new DelayScores(Layout);
            scorer.Value.Score([spectra], [scores]);
            return frame with { Scores = scores };
        })];
    }

    private static int[] SpreadWidest(RigModel model)
    {
        List<int> chosen = [model.Used.First()];
        while (chosen.Count < Math.Min(AnchorCount, model.Used.Count()))
        {
            chosen.Add(
                model.Used.MaxBy(channel => chosen.Min(other => model[other].Position.DistanceTo(model[channel].Position))));
        }

        return [.. chosen];
    }

    private static IEnumerable<ScoredFrame> FramesOf(Stretch stretch, RigModel model, DelayScores unscored) =>
        from n in Enumerable.Range(0, (stretch.Length / Frame.Hop) - 1)
        let index = (stretch.Start / Frame.Hop) + n
        let shifts = model.Channels.Select(channel => (int)Math.Round(channel.Clock.At(Frame.SecondsAt(index)))).ToArray()
        where shifts.All(shift => (n * Frame.Hop) + shift >= 0 && (n * Frame.Hop) + shift + Frame.Length <= stretch.Length)
        select new ScoredFrame(stretch, index, shifts, unscored);

    /// <summary>As <see cref="Framer"/> does, but with each channel's own shift.</summary>
    private void Cut(ScoredFrame frame, Frame work)
    {
        for (int channel = 0; channel < channelCount; channel++)
        {
            Span<float> samples = frame.Stretch.Samples[channel], window = work.Samples[channel];
            int start = (int)((frame.Index * Frame.Hop) - frame.Stretch.Start)
                + frame.Shifts[channel] - ((windowLength - Frame.Length) / 2);
            int from = Math.Max(0, -start), to = Math.Min(windowLength, samples.Length - start);
            samples[(start + from)..(start + to)].CopyTo(window[from..]);
            window[..from].Fill(samples[0]);
            window[to..].Fill(samples[^1]);
        }
    }
}
