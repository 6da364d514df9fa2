using Wav2Pos.Calibration;
using Wav2Pos.Evaluation;

namespace Wav2Pos.Diagnosis;

/// <summary>Weighs repairs against the rig as stated, and against each other, so that the innocent are not blamed.</summary>
internal sealed class Verdict
{
    /// <summary>A gain must be so many standard errors.</summary>
    public const double Sureness = 3.5;

    /// <summary>Under the 20 cm that must be found, by what its estimate may be off.</summary>
    private const double LeastMetres = 0.11;

    /// <summary>The least detour of an echo that is heard apart from the direct sound.</summary>
    private const double EchoMetres = 0.2;

    private const double LeastSpeedShare = 0.012;

    private const int Finalists = 8;

    private readonly RigModel model;

    /// <summary>The best fit of the rig as stated, which a repair's track may have led to.</summary>
    private readonly Fit stated;

    private readonly Repair[] repairs;

    public Verdict(Fitter fitter, Fit stated, IEnumerable<Repair> proposed)
    {
        model = stated.Model;
        Repair[] finalists = [.. proposed.Where(repair => repair.Fit.Merit > stated.Merit)
            .OrderByDescending(repair => repair.Fit.Merit).Take(Finalists)];
        if (!finalists.Any(IsLarge))
        {
            (this.stated, repairs) = (stated, []);
            return;
        }

        Fit[] lenders =
            [.. finalists.DistinctBy(repair => string.Join(' ', repair.Channels)).Take(3).Select(repair => repair.Fit)];
        this.stated = fitter.Borrow(
            lenders.Select(lender => fitter.Adjust(lender.With(model))).Append(stated).MaxBy(fit => fit.Merit)!,
            [stated, .. lenders]);
        repairs = [.. finalists.Select(repair => repair with { Fit = fitter.Borrow(repair.Fit, [this.stated, .. lenders]) })
            .OrderByDescending(repair => repair.Fit.Merit)];
    }

    /// <summary>
    /// The repair that the evidence calls for, if any. Where it cannot choose between faults, the kind says so.
    /// </summary>
    public Repair? Choose()
    {
        if (repairs.FirstOrDefault(IsLarge) is not { } best)
        {
            return null;
        }

        // Of equals, the one with the fewest free numbers is the likeliest.
        double gain = best.Fit.GainOver(stated).Mean;
        if (repairs.FirstOrDefault(repair => repair.Kind == FaultKind.SpeedOfSound) is { } speed
            && speed.Fit.GainOver(stated).Mean > 0.75 * gain && IsNeeded(speed))
        {
            return speed;
        }

        Repair[] ties = [.. repairs.Where(rival => rival.Kind != FaultKind.SpeedOfSound
            && best.Fit.GainOver(rival.Fit) is var (gap, error) && gap <= Math.Min(0.4 * gain, (0.1 * gain) + (1.5 * error)))];
        if (!ties.Any(IsNeeded))
        {
            return null;
        }

        if (ties.Where(tie => tie.Kind == FaultKind.Swapped && IsNeeded(tie)).ToArray() is [var swap])
        {
            return swap;
        }

        if (ties.SelectMany(tie => tie.Channels).Distinct().Order().ToArray() is [_, _, ..] suspects)
        {
            return best with { Kind = FaultKind.Inconsistent, Channels = suspects };
        }

        Repair? clock = ties.Where(tie => tie.Kind is FaultKind.Offset or FaultKind.Drift).MinBy(tie => tie.Kind);
        return clock is null ? ties[0]
            : ties.Any(tie => tie.Kind == FaultKind.Misplaced) || (clock.Kind == FaultKind.Offset && clock.Fit.IsAtRest)
                ? clock with { Kind = FaultKind.MisplacedOrOffset }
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
    /// Judges by two parts of the blamed channels' peaks: the share that the stated rig loses however the track bends, and the
    /// share that it misses on the repair's track. The limits come from simulated scenes.
    /// </summary>
    private bool IsNeeded(Repair repair)
    {
        (Fit fit, int[] blamed) = (repair.Fit, repair.Channels);
        (double gain, double error) = fit.GainOver(stated);
        if (!IsLarge(repair))
        {
            return false;
        }

        if (repair.Kind == FaultKind.SpeedOfSound)
        {
            // The gain is small, since the stated rig bends to take up most of the error.
            return gain > 1.5 * error && gain > (fit.IsAtRest ? 0.15 : 0.01) * fit.Total;
        }

        double HeightOf(int channel) => fit.Support(channel) - fit.Background(channel);
        if (!blamed.Any(channel => HeightOf(channel) > Math.Max(0, 0.4 * Tally.Median(model.Used.Select(HeightOf)))))
        {
            return false;
        }

        // A pair's score counts for both of its channels.
        double height = blamed.Sum(HeightOf), lost = gain / (2 * height);
        Fit undone = fit.With(blamed.Aggregate(fit.Model, (rig, channel) => rig.With(channel, model[channel])));
        double missed = (blamed.Sum(fit.Support) - blamed.Sum(undone.Support)) / height;

        // An echo fits as a channel that is always late. At rest every frame holds the same echoes, so it fits best of all then.
        bool mayBeEcho = blamed is [var one] && Statistics.Quantile(Lengthening(model, fit, one), 0.1) > EchoMetres;
        double least = fit.IsAtRest ? (mayBeEcho ? 0.85 : 0.45) : (mayBeEcho ? 0.22 : 0.09);

        // Among all the places in a room, one fits well by chance more easily than among the clocks.
        bool isAnywhere = fit.Model[blamed[0]].SlackMetres == ChannelModel.Free;
        return lost * Math.Min(1, missed) > least && gain > (isAnywhere ? Sureness + 1 : Sureness) * error;
    }
}
