using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>
/// Finds whatever is unknown of a rig. It takes several starts, and improves each by turns: the track is the array in which each
/// microphone is searched for, the microphones give a new track, and an adjustment of everything together ends each move.
/// </summary>
/// <param name="evidence">With at least one frame.</param>
/// <param name="stated">Uses the microphones that have a position, and says which clocks are free.</param>
/// <param name="space">Where things may be. Null if the stated positions are too few to fix a frame.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class RigSolver(Evidence evidence, RigModel stated, Space? space, CancellationToken cancellation)
{
    private const int MostRounds = 4, Finalists = 3, RivalPlaces = 3, DirectPlaces = 5;

    /// <summary>What echoes add to the error of a difference in merit, as a chi-square.</summary>
    private const double EchoChiSquare = 8;

    /// <summary>
    /// A place is taken for the true one, and the better-fitting for its image in a near wall, if it keeps this share of the
    /// support and loses less than this share for each metre that it is nearer to the source. Both are from simulated lived-in
    /// rooms.
    /// </summary>
    private const double LeastDirectShare = 0.7, DirectSharePerMetre = 2;

    /// <summary>Rigs nearer than this are the same to an adjustment.</summary>
    private const double DistinctMetres = 0.15;

    /// <summary>A round that adds less than this share to the merit is the last.</summary>
    private const double Settled = 0.004;

    /// <summary>A microphone with less than this share of the typical support has no place.</summary>
    private const double LeastSupport = 0.3;

    /// <summary>An echo with a shorter detour merges with the direct sound.</summary>
    private const double LeastDetourMetres = 0.08;

    private readonly List<Fit> rivals = [];

    /// <summary>Null if too few channels hear the same sound.</summary>
    public Solution? Solve(Action<double> progress)
    {
        Fit[] starts = [.. Starts().OrderByDescending(start => start.Merit)];
        Fit[] distinct =
            [.. starts.Where((start, rank) => !starts.Take(rank).Any(better => AreAlike(better, start))).Take(Finalists)];
        Fit[] improved =
            [.. distinct.Select((start, done) => Improve(start, share => progress((done + share) / distinct.Length)))];
        if (improved.MaxBy(fit => fit.Merit) is not { } best)
        {
            return null;
        }

        Rival[] weighed = [.. improved.Concat(rivals).Select(rival => new Rival(rival.Model, Plausibility(rival, best)))];
        Fit direct = best.Model.Used.Where(IsSought).Aggregate(best, PreferDirect);
        return new Solution(direct, weighed, space);
    }

    /// <summary>Whether a fit has a place for a channel that explains what it heard.</summary>
    public static bool IsSupported(Fit fit, int channel) =>
        fit.Model[channel].IsUsed && fit.Support(channel) > LeastSupport * Math.Abs(fit.TypicalSupport);

    /// <summary>Echoes bias the scores, so even endless frames could not tell apart rigs that fit almost alike.</summary>
    private static double Plausibility(Fit rival, Fit best)
    {
        (double gap, double error) = best.GainOver(rival);
        double deviations = Math.Max(0, best.ChiSquareOf(gap)) / double.Hypot(best.ChiSquareOf(error), EchoChiSquare);
        return Math.Exp(-0.5 * deviations * deviations);
    }

    private static bool AreAlike(Fit one, Fit other) =>
        one.Model.Used.SequenceEqual(other.Model.Used) && one.Model.ShapeErrors(other.Model).Max() < DistinctMetres;

    private IEnumerable<Fit> Starts()
    {
        if (space is not null && FitterFor(null) is var warm && warm.CanTrack(stated) && !stated.HasFreeClocks)
        {
            int blurSamples = (int)(2 * stated.Used.Max(channel => stated[channel].SlackMetres) * stated.SamplesPerMetre);
            Fit tracked = warm.Track(stated, Math.Min(blurSamples, 6));
            yield return warm.Track(tracked.Model, Math.Min(blurSamples / 3, 2));
        }

        foreach (Estimate cold in new ColdStart(evidence, stated, space, cancellation).Find())
        {
            Fitter fitter = FitterFor(cold);
            if (fitter.CanTrack(cold.Model))
            {
                yield return fitter.Adjust(new Fit(evidence, cold.Model, cold.Path), blurSamples: 3, mostSteps: 5);
            }
        }
    }

    private Fitter FitterFor(Estimate? estimate) => new(evidence, space ?? Space.Around(estimate!), cancellation);

    private Fit Improve(Fit start, Action<double> progress)
    {
        Fit fit = start;
        for (int round = 0; round < MostRounds; round++)
        {
            progress((double)round / MostRounds);
            double before = fit.Merit;
            Fitter fitter = FitterFor(fit.Estimate);
            fit = Better(fit, fitter.Borrow(fitter.Track(fit.Model, blurSamples: 1), [fit]));
            foreach (int channel in Enumerable.Range(0, stated.Channels.Count).Where(IsSought).OrderBy(fit.Support))
            {
                fit = Replace(fitter, fit, channel);
            }

            fit = Better(fit, fitter.Adjust(fit, blurSamples: 1, Fitter.ManySteps));
            if (fit.Merit - before < Settled * Math.Abs(before))
            {
                break;
            }
        }

        return fit;
    }

    private static Fit Better(Fit one, Fit other) => other.Merit > one.Merit ? other : one;

    private bool IsSought(int channel) => !stated[channel].IsUsed || stated[channel].SlackMetres > ChannelModel.Measured;

    /// <summary>Searches all of the space for one microphone, and keeps the places that lose as rivals.</summary>
    private Fit Replace(Fitter fitter, Fit fit, int channel)
    {
        RigModel rest = fit.Model.Without([channel]);
        if (!fitter.CanTrack(rest))
        {
            return fit;
        }

        Fit others = fit.Model[channel].IsUsed ? fitter.Adjust(fit.With(rest)) : fit;
        Fit[] placed = [.. PlacesFor(fitter, others, channel).Take(RivalPlaces).Select(start => fitter.Adjust(start))];
        rivals.AddRange([fit, .. placed]);
        Fit best = placed.Aggregate(fit, Better);
        return IsSupported(best, channel) || stated[channel].IsUsed ? best : others;
    }

    /// <summary>
    /// A microphone near a wall may fit best at its mirror image, which gives itself away by hearing everything late.
    /// </summary>
    private Fit PreferDirect(Fit fit, int channel)
    {
        Fitter fitter = FitterFor(fit.Estimate);
        if (!fitter.CanTrack(fit.Model.Without([channel])))
        {
            return fit;
        }

        // How far behind the other channels a fit has this one hear a frame, as a distance.
        double Lag(Fit of, int frame)
        {
            double Arrival(int one) => of.Model.Arrival(one, of.Sources[frame], evidence.Frames[frame]);
            return (Arrival(channel) - of.Model.Used.Except([channel]).Average(Arrival)) / of.Model.SamplesPerMetre;
        }

        double Advantage(Fit rival)
        {
            double nearerMetres = Tally.Median(evidence.Frames.Select((_, frame) => Lag(fit, frame) - Lag(rival, frame)));
            double share = rival.Support(channel) / fit.Support(channel);
            bool isCandidate = share > LeastDirectShare && nearerMetres > LeastDetourMetres;
            return isCandidate ? (DirectSharePerMetre * nearerMetres) - (1 - share) : -1;
        }

        Fit best =
            PlacesFor(fitter, fitter.LeaveOut(fit, channel), channel).Take(DirectPlaces).Select(fitter.Settle).MaxBy(Advantage)!;
        return Advantage(best) > 0 ? fitter.Polish(best) : fit;
    }

    /// <summary>A fit that does not use a channel, with that channel at each of its likeliest places.</summary>
    private IEnumerable<Fit> PlacesFor(Fitter fitter, Fit others, int channel)
    {
        ChannelModel At(Point3 place) => space is not null && stated[channel].IsUsed
            ? others.Model[channel] with { Position = place, IsUsed = true }
            : others.Model[channel].At(place, ChannelModel.Unknown);
        return new RangeProfiles(others, channel).FindPlaces(fitter.Space.Microphones)
            .Select(place => others.With(others.Model.With(channel, At(place))));
    }
}
