using Wav2Pos.Calibration;
using Wav2Pos.Dsp;

namespace Wav2Pos.Diagnosis;

/// <summary>Weighs repairs against the rig as stated, and against each other, so that the innocent are not blamed.</summary>
internal sealed class ModelSelection
{
    /// <summary>A gain must be so many standard errors.</summary>
    public const double Sureness = 3.5;

    /// <summary>Under the 20 cm that must be found, by what its estimate may be off.</summary>
    private const double LeastMetres = 0.11;

    /// <summary>The least detour of an echo that is heard apart from the direct sound.</summary>
    private const double EchoMetres = 0.2;

    /// <summary>Past 8 %, or 48 °C, it is likelier that few microphones have let the track shrink.</summary>
    private const double LeastSpeedShare = 0.012, MostSpeedShare = 0.08;

    /// <summary>
    /// Echoes and the tape measure gave sound rigs up to 31 in simulated rooms, and an error of 20 cm gives 40 to 150.
    /// </summary>
    private const double LeastChiSquare = 34;

    private const int Finalists = 8;

    private readonly Fitter fitter;
    private readonly RigModel model;

    /// <summary>The best fit of the rig as stated, which a repair's track may have led to.</summary>
    private readonly Fit stated;

    private readonly Repair[] repairs;

    public ModelSelection(Fitter fitter, Fit stated, IEnumerable<Repair> proposed)
    {
        (this.fitter, model) = (fitter, stated.Model);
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
        Repair[] needed = [.. repairs.Where(IsNeeded)];
        if (needed is not [var best, ..])
        {
            return null;
        }

        // Of equals, the one with the fewest free numbers is the likeliest.
        double gain = best.Fit.GainOver(stated).Mean;
        if (needed.FirstOrDefault(repair => repair.Kind == FaultKind.SpeedOfSound) is { } speed
            && speed.Fit.GainOver(stated).Mean > 0.75 * gain)
        {
            return speed;
        }

        Repair[] ties = [.. needed.Where(rival => rival.Kind != FaultKind.SpeedOfSound
            && best.Fit.GainOver(rival.Fit) is var (gap, error) && gap <= Math.Min(0.25 * gain, (0.05 * gain) + (1.5 * error)))];
        if (ties.Where(tie => tie.Kind == FaultKind.Swapped).ToArray() is [var swap])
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
        FaultKind.SpeedOfSound => Math.Abs(SpeedShare(repair))
            > Math.Max(LeastSpeedShare, Sureness * fitter.ErrorsOf(repair.Fit).SpeedShare),
        FaultKind.Swapped or FaultKind.Misplaced => Distance(repair) > LeastMetres,
        _ => Lengthening(model, repair.Fit, repair.Channels[0]).Max(Math.Abs) > LeastMetres,
    };

    private double SpeedShare(Repair repair) => (repair.Fit.Model.SpeedOfSound / model.SpeedOfSound) - 1;

    private double Distance(Repair repair) =>
        model[repair.Channels[0]].Stated.DistanceTo(repair.Fit.Model[repair.Channels[0]].Position);

    private static bool IsAnywhere(Repair repair) =>
        repair.Channels is [int one] && repair.Fit.Model[one].SlackMetres == ChannelModel.Free;

    /// <summary>Whether a repair is large, and fits better than chance and echoes explain.</summary>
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
            return gain > 1.5 * error && gain > (fit.IsAtRest ? 0.15 : 0.01) * fit.Total
                && Math.Abs(SpeedShare(repair)) < MostSpeedShare;
        }

        if (!blamed.Any(channel => fit.Support(channel) > Math.Max(0, 0.4 * fit.TypicalSupport)))
        {
            return false;
        }

        // The share of the blamed channels' peaks that the stated rig loses. A pair's score counts for both of its channels.
        double lost = gain / (2 * blamed.Sum(fit.Support));

        // An echo fits as a channel that is always late. At rest every frame holds the same echoes, so it fits best of all then.
        bool mayBeEcho = blamed is [var one] && Statistics.Quantile(Lengthening(model, fit, one), 0.1) > EchoMetres;
        double least = fit.IsAtRest ? (mayBeEcho ? 0.85 : 0.45) : mayBeEcho ? 0.22 : IsAnywhere(repair) ? 0.12 : 0.04;

        // Among all the places in a room, one fits well by chance more easily than among the clocks.
        double sureness = Sureness + (IsAnywhere(repair) ? 1.5 : 1);
        return lost > least && fit.ChiSquareOf(gain) > LeastChiSquare && gain > sureness * error
            && !(mayBeEcho && IsWallEcho(fit, blamed[0], gain));
    }

    /// <summary>A microphone that furniture hides from the source fits at its stated place's mirror image in a wall.</summary>
    private bool IsWallEcho(Fit repaired, int channel, double gain)
    {
        Fit[] images = [.. fitter.Space.ImagesOf(model[channel].Stated)
            .Select(image => repaired.With(model.With(channel, model[channel].At(image, 3 * ChannelModel.Measured))))];
        return images.OrderByDescending(image => image.Total).Take(2)
            .Any(image => fitter.Adjust(image, blurSamples: 1).GainOver(stated).Mean > 0.75 * gain);
    }
}
