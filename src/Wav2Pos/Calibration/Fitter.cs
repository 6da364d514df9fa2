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
    /// <summary>How far from its predicted lag a peak is looked for in each step of an adjustment, in samples.</summary>
    private static readonly double[] Reaches = [4, 3, 2.5, 2, 1.5, 1.5];

    public Evidence Evidence => evidence;

    public Space Space => space;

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
        return Adjust(new Fit(evidence, model, track, track), blurSamples);
    }

    /// <summary>The mean strength of some frames' best places: a quick measure of a model, which needs no track.</summary>
    public double Screen(RigModel model, ScoredFrame[] frames) =>
        Propose(model, RigOf(model, out int[] channels), channels, frames, 0)
            .Average(found => found.Proposals.FirstOrDefault().Strength);

    /// <summary>Moves the sources, and whatever the model leaves free, to the nearest best fit.</summary>
    public Fit Adjust(Fit start, int blurSamples = 0)
    {
        IEnumerable<double> wider = Enumerable.Range(0, 2 * blurSamples)
            .Select(step => Reaches[0] + (1.5 * blurSamples) - (0.75 * step));
        return Steps(start, wider.Concat(Reaches));
    }

    /// <summary>
    /// Lets a rig take the better stretches of other fits' tracks. A tracker strays here and there, and without this two rigs
    /// would be judged by its luck.
    /// </summary>
    public Fit Borrow(Fit fit, IEnumerable<Fit> lenders)
    {
        Fit[] offers = [.. lenders.Where(lender => lender != fit)
            .Select(lender => Steps(lender.With(fit.Model), Reaches[..3]).With(fit.Model))];
        Fit mixed = Steps(fit.BestOf(offers), Reaches[2..]);
        return mixed.Merit > fit.Merit ? mixed : fit;
    }

    /// <summary>The <see cref="Fit.ErrorsMetres"/> of a fit where it stands.</summary>
    public double[] ErrorsOf(Fit fit) => Steps(fit, Reaches[^1..]).ErrorsMetres;

    private Fit Steps(Fit start, IEnumerable<double> reaches)
    {
        cancellation.ThrowIfCancellationRequested();
        return reaches.Aggregate(start, (fit, reach) => new Adjustment(fit, space.Height is not null).Step(reach));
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
