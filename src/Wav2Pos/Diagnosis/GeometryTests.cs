using Wav2Pos.Calibration;

namespace Wav2Pos.Diagnosis;

/// <summary>
/// Faults that show in the delays. The clearest is undone, and the rest are looked for again, until none is left.
/// </summary>
internal sealed class GeometryTests(Checklist results, Wording wording, Action<double> progress)
{
    private const int MostRepairs = 8;

    /// <summary>
    /// The share of the pairs' highest peaks that a sound rig explains, and their height over chance in a clear recording.
    /// </summary>
    private const double LeastExplained = 0.35, ClearPeaks = 3;

    /// <summary>The least error of a position that a test must be able to show.</summary>
    private const double MisplacedMetres = 0.2;

    /// <summary>The clock of a channel that a fit does not use. Null if none fits.</summary>
    public static Clock? TimeExactly(Fitter fitter, Fit others, int channel)
    {
        Repair[] clocks = Repairs.OfClock(fitter, others, channel, new RangeProfiles(others, channel));
        (double gain, double error) = clocks[1].Fit.GainOver(clocks[0].Fit);
        Repair best = gain > Math.Max(3 * error, 0.5 * clocks[1].Fit.Support(channel)) ? clocks[1] : clocks[0];
        return best.Fit.Support(channel) > 0.4 * best.Fit.TypicalSupport ? best.Fit.Model[channel].Clock : null;
    }

    /// <param name="fitter">Holds the evidence.</param>
    /// <param name="fit">The rig as stated, without its broken channels.</param>
    public void Run(Fitter fitter, Fit fit)
    {
        if (new ChangeTests(fitter, fit).Find() is { } change)
        {
            // The rest is judged on the longer side of the change.
            results.Add(wording.Of(change));
            ScoredFrame[] during = fit.Evidence.Frames[change.Frames], others = [.. fit.Evidence.Frames.Except(during)];
            if (during.Length > others.Length && change.Kind == FaultKind.Rotated)
            {
                return;
            }

            fitter = fitter.Of(during.Length > others.Length ? during : others);
            fit = fitter.Track(during.Length > others.Length ? change.Fit.Model : fit.Model);
        }

        Review(fitter, UndoFaults(fitter, fit));
    }

    private Fit UndoFaults(Fitter fitter, Fit fit)
    {
        for (int round = 0; round < MostRepairs; round++)
        {
            progress(1 - (0.8 / (round + 1)));
            if (new ModelSelection(fitter, fit, new Repairs(fitter, fit).Propose()).Choose() is not { } repair)
            {
                break;
            }

            results.Add(wording.Of(repair, fit.Model, fitter.ErrorsOf(repair.Fit)));
            if (repair.Kind == FaultKind.Inconsistent)
            {
                return repair.Fit;
            }

            fit = new[] { repair.Fit, fitter.Track(repair.Fit.Model) }.MaxBy(candidate => candidate.Merit)!;
        }

        return fit;
    }

    /// <summary>Says what the best fit leaves open.</summary>
    private void Review(Fitter fitter, Fit fit)
    {
        if (fit.Explained < LeastExplained)
        {
            ReviewMisfit(fit);
            return;
        }

        results.HasTestedPositions = true;
        int[] weak = [.. fit.Model.Used.Where(channel => fit.Support(channel) < 0.3 * fit.TypicalSupport)];
        if (weak.Length > 0)
        {
            results.Skip($"The position and exact timing of {wording.Names(weak)}: "
                + "too little direct sound arrives there to confirm or correct them.");
        }

        if (fit.IsAtRest)
        {
            results.Skip("Positions, apart from each microphone's distance to one place: the source hardly moves. "
                + "Record it going around the room.");
        }
        else if (fit.Model.Used.Except(weak).Where(channel => CouldHide(fitter, fit, channel)).ToArray() is [_, ..] vague)
        {
            results.Skip($"The exact position of {wording.Names(vague)}: an error of 20 cm could hide in this track. "
                + "Take the source past each microphone, high and low.");
        }

        if (!fit.Model.IsSpeedFree
            && ModelSelection.Sureness * fitter.ErrorsOf(fit.With(fit.Model with { IsSpeedFree = true })).SpeedShare > 0.03)
        {
            results.Skip(
                "The speed of sound: an error of 3 % could hide in this track. Take the source close to several microphones.");
        }

        if (ChangeTests.HidesRotation(fit.Model))
        {
            results.Skip("Rotated channels: a ring sounds the same when they rotate. Tap a microphone, and see where it shows.");
        }
    }

    private static bool CouldHide(Fitter fitter, Fit fit, int channel)
    {
        ChannelModel free = fit.Model[channel].At(fit.Model[channel].Position, ChannelModel.Free);
        return 2.5 * fitter.ErrorsOf(fit.With(fit.Model.With(channel, free))).MetresOf(channel) > MisplacedMetres;
    }

    private void ReviewMisfit(Fit fit)
    {
        (double Peak, double Chance)[] peaks =
        [
            .. from entry in fit.Evidence.Layout.Pairs.Index()
               where fit.Model[entry.Item.First].IsUsed && fit.Model[entry.Item.Second].IsUsed
               from frame in fit.Evidence.Frames
               select CoherenceTest.PeaksOf(frame, entry.Index),
        ];
        if (peaks.Average(one => one.Peak) > ClearPeaks * peaks.Average(one => one.Chance))
        {
            results.Add(Wording.Scrambled());
            return;
        }

        results.Skip($"{Wording.Everything}: no place fits the sound well. Echoes and noise may hide the direct sound, "
            + "or many rows may be wrong. Record speech or claps in a quiet room.");
    }
}
