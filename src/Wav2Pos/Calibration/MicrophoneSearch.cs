using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>
/// Places microphones with the roles swapped: the measured ones give a track, the track is the array in which each other one
/// is searched for, and an adjustment of everything together ends each round.
/// </summary>
internal sealed class MicrophoneSearch
{
    /// <summary>The slack of positions that were paced out or read off a plan, and the lags that it may cost.</summary>
    private const double RoughMetres = 0.06;

    private const int RoughSamples = 6;
    private const int MostFrames = 640, FewestFrames = 8, Rivals = 8;

    /// <summary>
    /// The slack of a place from the search. With more, it would slide to wherever it best fits the track's noise.
    /// </summary>
    private const double FoundMetres = 0.1;

    /// <summary>A microphone helps to find the others once it is known this well.</summary>
    private const double HelpfulMetres = 0.3;

    /// <summary>
    /// On simulated scenes the errors are this share of what the fit predicts, above a floor set by the measured ones.
    /// </summary>
    private const double ErrorShare = 0.6, LeastErrorMetres = 0.03;

    /// <summary>Sources that are held to a smooth track cannot bend towards a wrong place.</summary>
    private const double SmoothTrackMetres = 0.05;

    private const double ClusterMetres = 0.8;

    private readonly Fitter fitter;

    private MicrophoneSearch(Fitter fitter) => this.fitter = fitter;

    /// <summary>
    /// A placement for each unmeasured microphone that hears the source, and for the measured ones too if they are refined.
    /// </summary>
    public static Placement?[] Run(PlacementJob job, DelayModel delays, bool refine)
    {
        var space = Space.Of(job.Microphones, job.Options);
        var stated = RigModel.Of(job.Microphones, job.Options.SpeedOfSound, refine ? RoughMetres : ChannelModel.Measured);
        int[] unknown = [.. Enumerable.Range(0, job.Microphones.Count).Except(stated.Used)];
        double Reach(int first, int second) => (stated[first], stated[second]) switch
        {
            ({ IsUsed: true } a, { IsUsed: true } b) => (1.02 * a.Position.DistanceTo(b.Position)) + 0.7,
            ({ IsUsed: true } a, _) => Farthest(a.Position, space.Microphones),
            (_, { IsUsed: true } b) => Farthest(b.Position, space.Microphones),
            _ => space.Microphones.Size.Length,
        };

        var evidence = new Evidence(stated, Reach);
        Stretch[] excerpt = Excerpt.Read(job.Audio, done => job.Progress?.Report(0.3 * done), job.Cancellation);
        evidence.Gather(excerpt, stated, delays, MostFrames, done => job.Progress?.Report(0.3 + (0.3 * done)), job.Cancellation);
        var placements = new Placement?[job.Microphones.Count];
        if (evidence.Frames.Length < FewestFrames)
        {
            return placements;
        }

        var search = new MicrophoneSearch(new Fitter(evidence, space, job.Cancellation));
        Fit fit = refine ? search.Refine(stated) : search.fitter.Track(stated);
        if (fit.IsAtRest)
        {
            return [.. stated.Channels.Select(channel =>
                channel.IsUsed && !refine ? (Placement?)null : new Placement(channel.Stated, double.PositiveInfinity))];
        }

        fit = fit.With(fit.Model with { TrackSlackMetres = SmoothTrackMetres });
        for (int round = 0; round < 2 && unknown.Length > 0; round++)
        {
            RigModel model = fit.Model;
            foreach ((int done, int channel) in unknown.Index())
            {
                job.Progress?.Report(0.6 + (0.2 * (round + ((double)done / unknown.Length))));
                placements[channel] = search.Place(fit, channel);
                model = placements[channel] is { UncertaintyMetres: < HelpfulMetres } found
                    ? model.With(channel, model[channel].At(found.Position, FoundMetres))
                    : model.Without([channel]);
            }

            // With nothing new to go on, another round would only bend the measured microphones further towards their echoes.
            if (round == 0 && !model.Used.Intersect(unknown).Any())
            {
                break;
            }

            fit = search.fitter.Adjust(fit.With(model));
            fit = round == 0 ? search.fitter.Track(fit.Model) : fit;
        }

        double[] errors = search.fitter.ErrorsOf(fit);

        // The rough positions' errors do not quite average out of the six numbers that place and turn the whole rig.
        double frameError = refine ? RoughMetres * Math.Sqrt(6.0 / stated.Used.Count()) : 0;
        foreach (int channel in fit.Model.Used.Where(channel => refine || unknown.Contains(channel)))
        {
            double ownError = placements[channel]?.UncertaintyMetres ?? errors[channel];
            placements[channel] = new Placement(fit.Model[channel].Position, double.Hypot(ownError, frameError));
        }

        return placements;
    }

    private static double Farthest(Point3 from, Box box) => Point3.Max(from - box.Min, box.Max - from).Length;

    /// <summary>
    /// Sound fixes only the rig's shape, so it is shifted and slightly turned to lie nearest the stated positions.
    /// </summary>
    private static RigModel Aligned(RigModel model)
    {
        ChannelModel[] used = [.. model.Used.Select(channel => model[channel])];
        Point3 Mean(Func<ChannelModel, Point3> of) => used.Select(of).Aggregate((a, b) => a + b) / used.Length;
        (Point3 centre, Point3 shift) = (Mean(channel => channel.Position), Mean(channel => channel.Stated - channel.Position));
        Matrix3 inertia = used.Select(channel => channel.Position - centre)
            .Aggregate(Matrix3.Diagonal(0.01), (sum, arm) => sum + Matrix3.Diagonal(arm.Dot(arm)) - Matrix3.Outer(arm));
        Point3 torque = Mean(channel => (channel.Position - centre).Cross(channel.Stated - channel.Position)) * used.Length;
        Point3 turn = inertia.Inverse() * torque;
        Point3 Moved(Point3 position) => position + shift + turn.Cross(position - centre);
        return model with
        {
            Channels = [.. model.Channels.Select(channel => channel with { Position = Moved(channel.Position) })],
        };
    }

    /// <summary>Rough positions miss the narrow peaks, so the first tracks are made from widened ones.</summary>
    private Fit Refine(RigModel rough)
    {
        RigModel model = fitter.Track(fitter.Track(rough, RoughSamples).Model, RoughSamples / 3).Model;
        return fitter.Track(Aligned(model));
    }

    /// <summary>The place with the least expected error among those that the frames do not rule out. Null if none fits.</summary>
    private Placement? Place(Fit fit, int channel)
    {
        Fit others = fit.With(fit.Model.Without([channel, .. fit.Model.Used.Except(fitter.Evidence.Anchors)]));
        others = fit.Model[channel].IsUsed ? fitter.Adjust(others) : others;
        Fit[] rivals =
        [
            .. new RangeProfiles(others, channel).FindPlaces(fitter.Space.Microphones).Take(Rivals)
                .Select(place => others.Model.With(channel, others.Model[channel].At(place, FoundMetres)))
                .Select(model => fitter.Adjust(others.With(model))),
        ];
        Fit best = rivals.MaxBy(rival => rival.Merit)!;
        if (best.Support(channel) <= 0.25 * Math.Abs(best.TypicalSupport))
        {
            return null;
        }

        (Point3 Place, double Weight)[] places = [.. rivals.Select(rival => (
            fitter.Space.Microphones.Clamp(rival.Model[channel].Position),
            Plausibility(best.GainOver(rival), best.Support(channel))))];
        Point3 centre = CentreOf(places);
        double spread = places.Sum(one => one.Weight * Math.Pow(one.Place.DistanceTo(centre), 2)) / places.Sum(one => one.Weight);
        Fit nearest = rivals.MinBy(rival => rival.Model[channel].Position.DistanceTo(centre))!;
        ChannelModel free = nearest.Model[channel].At(nearest.Model[channel].Position, ChannelModel.Free);
        double local = fitter.ErrorsOf(nearest.With(nearest.Model.With(channel, free)))[channel];
        return new Placement(centre, double.Hypot(LeastErrorMetres, ErrorShare * double.Hypot(local, Math.Sqrt(spread))));
    }

    /// <summary>
    /// Echoes bias the scores, so even endless frames could not tell apart places that fit almost alike. But a wide gap rules a
    /// place out however unevenly the frames share it, as when a mirror image fits one part of the walk.
    /// </summary>
    private static double Plausibility((double Mean, double Error) gap, double support) =>
        Math.Exp((-0.5 * Math.Pow(gap.Mean / (gap.Error + (0.003 * support)), 2)) - (gap.Mean / (0.07 * support)));

    /// <summary>The mean of the likeliest cluster: places that fit alike lie along an arc, with the truth between them.</summary>
    private static Point3 CentreOf((Point3 Place, double Weight)[] places)
    {
        Point3 medoid = places.MinBy(one => places.Sum(other => other.Weight * other.Place.DistanceTo(one.Place))).Place;
        (Point3 Place, double Weight)[] near = [.. places.Where(one => one.Place.DistanceTo(medoid) < ClusterMetres)];
        return near.Select(one => one.Place * one.Weight).Aggregate((a, b) => a + b) / near.Sum(one => one.Weight);
    }
}
