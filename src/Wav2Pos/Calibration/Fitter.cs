using Wav2Pos.Delays;
using Wav2Pos.Geometry;
using Wav2Pos.Search;
using Wav2Pos.Tracking;

namespace Wav2Pos.Calibration;

/// <summary>Fits hypotheses about a rig to one body of evidence.</summary>
/// <param name="evidence">With at least one frame.</param>
/// <param name="space">Where sources and microphones may be.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class Fitter(Evidence evidence, Space space, CancellationToken cancellation)
{
    /// <summary>Steps at each reach: enough for a rig that is held, and for a free one to slide to its best shape.</summary>
    public const int FewSteps = 3, ManySteps = 8;

    private const int RetimingRounds = 5;

    /// <summary>How far from its predicted lag a peak is looked for as an adjustment goes on, in samples.</summary>
    private static readonly double[] Reaches = [9, 5];

    /// <summary>These take only the nearest peaks, and so shed the echoes of near walls.</summary>
    private static readonly double[] NarrowReaches = [4, 3, 2];

    public Evidence Evidence => evidence;

    public Space Space => space;

    /// <summary>The same for other frames.</summary>
    public Fitter Of(IEnumerable<ScoredFrame> frames) => new(evidence.Of(frames), space, cancellation);

    public bool CanTrack(RigModel model) => model.Used.Intersect(evidence.Anchors).Count() >= space.FewestMicrophones;

    /// <summary>Finds the track afresh, by the search and tracker that locate, and adjusts it.</summary>
    /// <param name="model">One that <see cref="CanTrack"/>.</param>
    /// <param name="blurSamples">How far the model's lags may be off. Peaks are widened by so much.</param>
    public Fit Track(RigModel model, int blurSamples = 0)
    {
        Rig rig = RigOf(model, out int[] channels);
        var tracker = new Tracker(rig, sources: 1, Tracker.OfflineLag);
        List<TrackPoint> rows = [];
        List<Point3> alone = [];
        foreach ((ScoredFrame frame, List<Proposal> proposals) in Propose(model, rig, channels, evidence.Frames, blurSamples))
        {
            tracker.Add(frame.Index, proposals, rows);
            alone.Add(proposals.Count > 0 ? proposals[0].Position : rig.Bounds.Centre);
        }

        tracker.Finish(rows);
        Dictionary<double, Point3> tracked = rows.ToDictionary(row => row.TimeSeconds, row => row.Position);
        Point3[] track =
            [.. evidence.Frames.Select((frame, n) => tracked.GetValueOrDefault(frame.Seconds, alone[n]) + rig.Origin)];
        return Adjust(new Fit(evidence, model, track), blurSamples);
    }

    /// <summary>The mean strength of some frames' best places: a quick measure of a model, which needs no track.</summary>
    public double Screen(RigModel model, ScoredFrame[] frames) =>
        Propose(model, RigOf(model, out int[] channels), channels, frames, 0)
            .Average(found => found.Proposals.FirstOrDefault().Strength);

    /// <summary>Moves the sources, and whatever the model leaves free, to the nearest best fit.</summary>
    public Fit Adjust(Fit start, int blurSamples = 0, int mostSteps = FewSteps)
    {
        double[] wider = blurSamples > 0 ? [Reaches[0] + (3 * blurSamples), Reaches[0] + blurSamples] : [];
        return Steps(start, [.. wider, .. Reaches], mostSteps);
    }

    /// <summary>Adjusts a fit within the hollow in which it lies, so that it does not slide to an echo nearby.</summary>
    public Fit Settle(Fit start) => Steps(start, NarrowReaches[..1], FewSteps);

    /// <summary>The last adjustment of a rig. A smooth path cannot bend one that measured positions hold.</summary>
    public Fit Polish(Fit start)
    {
        bool isHeld = start.Model.Used.All(channel => start.Model[channel].SlackMetres == ChannelModel.Measured);
        Fit polished = Steps(start, NarrowReaches, 2 * ManySteps, isHeld ? PathPrior.Smooth : PathPrior.Loose);
        return isHeld && start.Model.HasFreeClocks ? Retime(polished) : polished;
    }

    /// <summary>What the rest of a rig would be without one channel.</summary>
    public Fit LeaveOut(Fit fit, int channel) => Adjust(fit.With(fit.Model.Without([channel])), mostSteps: ManySteps);

    /// <summary>
    /// Lets a rig take the better stretches of other fits' tracks. A tracker strays here and there, and without this two rigs
    /// would be judged by its luck.
    /// </summary>
    public Fit Borrow(Fit fit, IEnumerable<Fit> lenders)
    {
        Fit[] offers = [.. lenders.Where(lender => lender != fit)
            .Select(lender => Steps(lender.With(fit.Model), Reaches[..1], 2).With(fit.Model))];
        Fit mixed = Steps(fit.BestOf(offers), Reaches[1..], FewSteps);
        return mixed.Merit > fit.Merit ? mixed : fit;
    }

    public RigErrors ErrorsOf(Fit fit) =>
        new Adjustment(evidence, fit.Model, new PathPrior(space.Path, PathPrior.Usual)).ErrorsOf(fit.Estimate, Reaches[^1]);

    /// <summary>
    /// Measured positions are written as they were given, so the clocks must suit those and not the adjusted ones. A path and
    /// its clocks can slide together and hold each other there, so each round starts from a fresh track.
    /// </summary>
    private Fit Retime(Fit fit)
    {
        const double PinnedMetres = 0.003;
        for (int round = 0; round < RetimingRounds; round++)
        {
            RigModel pinned = fit.Model.Map((_, own) => own with { Position = own.Stated, SlackMetres = PinnedMetres });
            Fit tracked = Track(pinned.Map((_, own) => own with { ClockFreedom = ClockFreedom.None }));
            fit = Steps(tracked.With(pinned), NarrowReaches[1..], 2 * ManySteps, PathPrior.Smooth);
        }

        return fit.With(fit.Model.Map((_, own) => own with { SlackMetres = ChannelModel.Measured }));
    }

    private Fit Steps(Fit start, double[] reaches, int mostSteps, double jitterMetres = PathPrior.Usual)
    {
        cancellation.ThrowIfCancellationRequested();
        var adjustment = new Adjustment(evidence, start.Model, new PathPrior(space.Path, jitterMetres));
        Estimate adjusted = adjustment.Run(start.Estimate, reaches, mostSteps);
        return new Fit(evidence, adjusted.Model, adjusted.Path);
    }

    private Rig RigOf(RigModel model, out int[] channels)
    {
        int[] used = [.. model.Used.Intersect(evidence.Anchors)];
        var options = new LocatorOptions { Bounds = space.Sources, Height = space.Height, SpeedOfSound = model.SpeedOfSound };
        var rig = new Rig(new MicrophoneArray(used.Select(channel => model[channel].Position)), options);
        channels = [.. rig.Channels.Select(index => used[index])];
        return rig;
    }

    private IEnumerable<(ScoredFrame Frame, List<Proposal> Proposals)> Propose(
        RigModel model, Rig rig, int[] channels, ScoredFrame[] frames, int blurSamples)
    {
        var search = new PeakSearch(rig);
        var agreement = new Agreement(rig, sources: 1);
        var scores = new DelayScores(rig.Layout);
        foreach (ScoredFrame frame in frames)
        {
            cancellation.ThrowIfCancellationRequested();
            foreach ((int index, ChannelPair pair) in rig.Layout.Pairs.Index())
            {
                (int first, int second) = (channels[pair.First], channels[pair.Second]);
                double lag = pair.MinLag + model.Lateness(first, frame) - model.Lateness(second, frame);
                evidence.Read(frame.Scores, first, second, lag, scores.Row(index));
                RangeProfiles.Widen(scores.Row(index), blurSamples);
            }

            List<Proposal> proposals = [];
            scores.Centre();
            search.Find(scores, sources: 1, proposals);
            agreement.Judge(scores, proposals);
            yield return (frame, proposals);
        }
    }
}
