using Wav2Pos.Geometry;

namespace Wav2Pos.Events;

/// <summary>Chooses at most one arrival per microphone so that they agree on a place, and weighs the choices that do.</summary>
internal sealed class Consensus(Site site)
{
    /// <summary>
    /// What a place loses for each microphone that is nearer than most that heard the sound, but did not hear it.
    /// </summary>
    private const double DeafPenalty = 1.5;

    /// <summary>
    /// What each arrival gains by repeating that of a sound nearby in time, as animals and guns mostly stay put.
    /// </summary>
    private const double RepeatBonus = 2;

    /// <summary>
    /// In apertures: how much the lags of a source at rest change from one sound to the next, as the wind does.
    /// </summary>
    private const double Wander = 0.001;

    /// <summary>Two lags repeat each other if their squared difference is under this many variances.</summary>
    private const double Alike = 6;

    private readonly PlaceSearch search = new(site);

    /// <param name="arrivals">[microphone]: its arrivals.</param>
    /// <param name="anchor">The microphone that lags are counted from.</param>
    /// <param name="listening">The microphones that could have heard the sound.</param>
    /// <param name="neighbours">Sounds shortly before or after.</param>
    /// <returns>The different fixes, likeliest first.</returns>
    public List<Hypothesis> Find(Arrival[][] arrivals, int anchor, int[] listening, Sound[] neighbours)
    {
        Hypothesis Weigh(Fix fix)
        {
            Sound? repeated = neighbours
                .Where(other => other.Fix.Spare > 0 && other.Fix.Position.DistanceTo(fix.Position) < 2 * other.UncertaintyMetres)
                .Where(other => Repeats(fix, other.Fix))
                .MinBy(other => other.UncertaintyMetres);
            double bonus = repeated is null ? 0 : RepeatBonus * Math.Min(fix.Arrivals.Length - 1, site.Dimensions + 1);
            return new Hypothesis(fix, LogOdds(fix, listening) + bonus, repeated);
        }

        List<Hypothesis> found =
        [
            .. from neighbour in neighbours
               let chosen = Repeat(arrivals, neighbour.Fix, anchor)
               where chosen.Length > site.Dimensions
               select Improve(Weigh(new Fix(site, chosen, neighbour.Fix.Position)), arrivals, anchor, Weigh),
        ];
        List<(Arrival[] Chosen, Point3 Place)> tried = [];
        foreach ((Point3 place, double slack) in search.Starts(arrivals, anchor))
        {
            Arrival[] chosen = Choose(arrivals, place, -place.DistanceTo(site.Positions[anchor]), slack, anchor);
            bool IsTried((Arrival[] Chosen, Point3 Place) earlier) =>
                earlier.Place.DistanceTo(place) < 0.1 * site.ApertureMetres && earlier.Chosen.SequenceEqual(chosen);
            if (chosen.Length > site.Dimensions && !tried.Any(IsTried))
            {
                tried.Add((chosen, place));
                found.Add(Improve(Weigh(new Fix(site, chosen, place)), arrivals, anchor, Weigh));
            }
        }

        if (found.MaxBy(hypothesis => hypothesis.LogOdds) is { Fix: var likeliest })
        {
            found.Add(Weigh(new Fix(site, likeliest.Arrivals, site.Mirror(likeliest.Position))));
        }

        List<Hypothesis> distinct = [];
        foreach (Hypothesis next in found.OrderByDescending(hypothesis => hypothesis.LogOdds))
        {
            if (!distinct.Any(better => IsSame(better.Fix, next.Fix)))
            {
                distinct.Add(next);
            }
        }

        return distinct;
    }

    /// <summary>Whether two sounds reached the microphones that heard both in the same pattern.</summary>
    public bool Repeats(Fix one, Fix other)
    {
        (double Shift, double Variance)[] shared =
        [
            .. from a in one.Arrivals
               join b in other.Arrivals on a.Microphone equals b.Microphone
               select (a.LagMetres - b.LagMetres, RepeatVariance(a, b)),
        ];
        double mean = shared.Sum(pair => pair.Shift / pair.Variance) / shared.Sum(pair => 1 / pair.Variance);
        return shared.Length > site.Dimensions && shared.All(pair => Math.Pow(pair.Shift - mean, 2) < Alike * pair.Variance);
    }

    private double RepeatVariance(Arrival one, Arrival other) =>
        Math.Pow(one.DeviationMetres, 2) + Math.Pow(other.DeviationMetres, 2) + Math.Pow(Wander * site.ApertureMetres, 2);

    /// <summary>The arrivals that have the lags of another sound's.</summary>
    private Arrival[] Repeat(Arrival[][] arrivals, Fix other, int anchor) =>
    [
        .. from zero in other.Arrivals.Where(arrival => arrival.Microphone == anchor)
           from known in other.Arrivals
           let lag = known.LagMetres - zero.LagMetres
           from alike in arrivals[known.Microphone]
               .Where(own => Math.Pow(own.LagMetres - lag, 2) < Alike * RepeatVariance(own, known))
               .OrderByDescending(own => own.LogOdds)
               .Take(1)
           select alike,
    ];

    private static bool IsSame(Fix one, Fix other) =>
        one.Arrivals.SequenceEqual(other.Arrivals) && one.Covariance.Inverse().Form(other.Position - one.Position) < 1;

    /// <summary>Chooses again from the place that was reached, or leaves out a microphone, for as long as either gains.</summary>
    private Hypothesis Improve(Hypothesis best, Arrival[][] arrivals, int anchor, Func<Fix, Hypothesis> weigh)
    {
        for (int round = 0; round < site.Count; round++)
        {
            Fix fix = best.Fix;
            IEnumerable<Arrival[]> choices = fix.Arrivals
                .Where(arrival => arrival.Microphone != anchor && fix.ChiSquare > 2 * fix.Spare)
                .OrderByDescending(arrival => Math.Abs(fix.Residual(arrival)))
                .Take(4)
                .Select(suspect => fix.Arrivals.Where(arrival => arrival != suspect).ToArray())
                .Append(Choose(arrivals, fix.Position, fix.OffsetMetres, fix.ResidualMetres, anchor));
            Hypothesis? next = choices
                .Where(chosen => chosen.Length > site.Dimensions && !chosen.SequenceEqual(fix.Arrivals))
                .Select(chosen => weigh(new Fix(site, chosen, fix.Position)))
                .MaxBy(hypothesis => hypothesis.LogOdds);
            if (next is null || next.LogOdds <= best.LogOdds)
            {
                break;
            }

            best = next;
        }

        return best;
    }

    /// <summary>Each microphone's arrival that speaks most for a place, if any does.</summary>
    private Arrival[] Choose(Arrival[][] arrivals, Point3 place, double offset, double slack, int anchor)
    {
        List<Arrival> chosen = [];
        double common = (slack * slack) + site.RangeVariance(place.DistanceTo(site.Positions[anchor]));
        foreach (Arrival[] ofMicrophone in arrivals.Where(ofMicrophone => ofMicrophone.Length > 0))
        {
            double range = place.DistanceTo(site.Positions[ofMicrophone[0].Microphone]);
            double Support(Arrival arrival) => arrival.LogOdds
                - (0.5 * Math.Pow(arrival.LagMetres - offset - range, 2) / (common + Fix.VarianceOf(site, arrival, range)));
            Arrival best = ofMicrophone.MaxBy(Support);
            if (best.Microphone == anchor || Support(best) > 0)
            {
                chosen.Add(best);
            }
        }

        return [.. chosen];
    }

    private double LogOdds(Fix fix, int[] listening)
    {
        double[] ranges = [.. fix.Arrivals.Select(arrival => fix.Range(arrival.Microphone)).Order()];
        int deaf = listening.Count(microphone => fix.Range(microphone) < ranges[ranges.Length / 2] && !fix.Uses(microphone));
        return fix.Arrivals.Sum(arrival => arrival.LogOdds) + fix.LogFit + (Site.PriorShare * site.LogPrior(fix.Position))
            - (DeafPenalty * deaf);
    }
}

/// <summary>A fix, with how much speaks for it.</summary>
/// <param name="Fix">The arrivals and their place.</param>
/// <param name="LogOdds">Against their being chance.</param>
/// <param name="Repeated">Another sound that arrived in the same pattern, and so checks this one.</param>
internal sealed record Hypothesis(Fix Fix, double LogOdds, Sound? Repeated);
