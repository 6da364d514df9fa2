using Wav2Pos.Calibration;

namespace Wav2Pos.Diagnosis;

/// <summary>Weighs repairs against the rig as stated, and against each other, so that the innocent are not blamed.</summary>
internal sealed class Verdict
{
    /// <summary>A gain must be so many standard errors.</summary>
    public const double Sureness = 3.5;

    /// <summary>Under the 20 cm that must be found, by what its estimate may be off.</summary>
    private const double LeastMetres = 0.13;

    private const double LeastSpeedShare = 0.012;

    private readonly RigModel model;

    /// <summary>The best fit of the rig as stated, which a repair's track may have led to.</summary>
    private readonly Fit stated;

    private readonly Repair[] repairs;

    public Verdict(Fitter fitter, Fit stated, IEnumerable<Repair> proposed)
    {
        model = stated.Model;
        repairs = [.. proposed.Where(repair => repair.Fit.Total > stated.Total && IsLarge(repair))
            .OrderByDescending(repair => repair.Fit.Total)];
        this.stated = repairs.Take(3).Select(repair => fitter.Adjust(repair.Fit.With(model))).Append(stated)
            .MaxBy(fit => fit.Total)!;
    }

    /// <summary>
    /// The repair that the evidence calls for, if any. Where it cannot choose between faults, the kind says so.
    /// </summary>
    public Repair? Choose()
    {
        if (repairs.FirstOrDefault(IsNeeded) is not { } best)
        {
            return null;
        }

        double gain = best.Fit.GainOver(stated).Mean;
        Repair[] ties = [.. repairs.Where(rival =>
            best.Fit.GainOver(rival.Fit) is var (gap, error) && gap <= Math.Min(0.4 * gain, (0.1 * gain) + (1.5 * error)))];

        // Of equals, the one with the fewest free numbers is the likeliest.
        Repair[] swaps = [.. ties.Where(tie => tie.Kind == FaultKind.Swapped)];
        Repair? simple = swaps is [var swap] ? swap : ties.FirstOrDefault(tie => tie.Kind == FaultKind.SpeedOfSound);
        if (simple is not null)
        {
            return IsNeeded(simple) ? simple : null;
        }

        if (ties.SelectMany(tie => tie.Channels).Distinct().Order().ToArray() is [_, _, ..] suspects)
        {
            return best with { Kind = FaultKind.Inconsistent, Channels = suspects };
        }

        Repair? clock = ties.Where(tie => tie.Kind is FaultKind.Offset or FaultKind.Drift).MinBy(tie => tie.Kind);
        return clock is null ? best
            : ties.Any(tie => tie.Kind == FaultKind.Misplaced) ? clock with { Kind = FaultKind.MisplacedOrOffset }
            : clock;
    }

    /// <summary>[frame]: how much further from the source a repair makes a channel seem, in metres.</summary>
    public static IEnumerable<double> Lengthening(RigModel before, Fit after, int channel) =>
        after.Evidence.Frames.Zip(after.Sources, (frame, source) =>
            (after.Model.Arrival(channel, source, frame) - before.Arrival(channel, source, frame)) / before.SamplesPerMetre);

    private bool IsLarge(Repair repair) => repair.Kind switch
    {
        FaultKind.SpeedOfSound => Math.Abs((repair.Fit.Model.SpeedOfSound / model.SpeedOfSound) - 1)
            > Math.Max(LeastSpeedShare, Sureness * repair.Fit.SpeedError),
        FaultKind.Swapped or FaultKind.Misplaced => Distance(repair) > LeastMetres,
        _ => Lengthening(model, repair.Fit, repair.Channels[0]).Max(Math.Abs) > LeastMetres,
    };

    private double Distance(Repair repair) =>
        model[repair.Channels[0]].Stated.DistanceTo(repair.Fit.Model[repair.Channels[0]].Position);

    /// <summary>
    /// Judges by two parts of the blamed channels' support: the share that the stated rig loses however the track bends, and
    /// what it keeps on the repair's track. The limits come from simulated scenes.
    /// </summary>
    private bool IsNeeded(Repair repair)
    {
        (double gain, double error) = repair.Fit.GainOver(stated);
        if (repair.Kind == FaultKind.SpeedOfSound)
        {
            // Its size has been tested. The gain is small, since the stated rig bends to take up most of the error.
            return gain > 1.5 * error && gain > (repair.Fit.IsAtRest ? 0.15 : 0.015) * repair.Fit.Total;
        }

        // A pair's score counts for both of its channels.
        double support = repair.Channels.Sum(repair.Fit.Support), share = gain / (2 * support);
        RigModel undone = repair.Channels.Aggregate(repair.Fit.Model, (rig, channel) => rig.With(channel, model[channel]));
        double kept = repair.Channels.Sum(repair.Fit.With(undone).Support) / support;
        bool isEnough = (repair.Fit.IsAtRest, repair.Channels) switch
        {
            // At rest every frame holds the same echoes, and some other rig always fits them a little better.
            (true, _) => share > 0.3 && kept < 0.3,
            (_, [_, _]) => share > 0.08,

            // An echo fits as a channel that is always late, but leaves the direct sound where it should be.
            (_, var one) when Lengthening(model, repair.Fit, one[0]).Count(metres => metres < 0) < 0.1 * stated.Sources.Length =>
                share > 0.2 && kept < 0.5,
            _ => share > 0.15 && kept < 0.65,
        };
        return isEnough && gain > Sureness * error
            && repair.Channels.Any(blamed => repair.Fit.Support(blamed) > 0.5 * repair.Fit.TypicalSupport);
    }
}
