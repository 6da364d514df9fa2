using System.Numerics.Tensors;
using Wav2Pos.Calibration;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Diagnosis;

/// <summary>
/// Faults that show in the delays. The clearest is undone, and the rest are looked for again, until none is left.
/// </summary>
internal sealed class GeometryTests(
    Stretch[] excerpt, Space space, DelayModel delays, Wording wording, Action<double> progress, CancellationToken cancellation)
{
    private const int MostFrames = 256, FewestFrames = 10, MostRepairs = 8;

    /// <summary>
    /// The share of the pairs' highest peaks that a sound rig explains, and their height over chance in a clear recording.
    /// </summary>
    private const double LeastExplained = 0.35, ClearPeaks = 3;

    private const string Everything = "Order, positions, polarity, exact timing and the speed of sound";

    public List<Finding> Findings { get; } = [];

    public List<string> Untested { get; } = [];

    /// <param name="stated">The rig as stated, without its broken channels.</param>
    /// <param name="strays">The rough clocks of channels that are far off the others'.</param>
    /// <param name="reachMetres">The largest delay to look for between two channels.</param>
    public void Run(RigModel stated, Dictionary<int, Clock> strays, double reachMetres)
    {
        RigModel model = strays.Aggregate(stated, (rig, stray) =>
            rig.With(stray.Key, rig[stray.Key] with { Clock = stray.Value, IsUsed = false }));
        Fitter? fitter = Prepare(model, reachMetres);
        Fit? fit = fitter is null ? null : UndoInversions(ref fitter, model, reachMetres);
        foreach ((int channel, Clock rough) in strays)
        {
            // The onsets are good to a few steps of 8 ms, and the delay scores to a few samples.
            Clock? exact = fit is not null && stated[channel].IsUsed ? TimeExactly(fitter!, fit, channel) : null;
            double seconds = (double)(excerpt[^1].Start + excerpt[^1].Length - excerpt[0].Start) / Acoustics.SampleRate;
            bool drifts = Math.Abs((exact ?? rough).DriftSamplesPerSecond) * seconds > (exact is null ? 600 : 8);
            Findings.Add(wording.OffClock(channel, exact ?? rough, drifts, isRough: exact is null));
        }

        if (fit is not null)
        {
            Review(fitter!, UndoFaults(fitter!, fit));
        }
    }

    private static Clock? TimeExactly(Fitter fitter, Fit others, int channel)
    {
        Repair[] clocks = Repairs.OfClock(fitter, others, channel, new RangeProfiles(others, channel));
        (double gain, double error) = clocks[1].Fit.GainOver(clocks[0].Fit);
        Repair best = gain > Math.Max(3 * error, 0.5 * clocks[1].Fit.Support(channel)) ? clocks[1] : clocks[0];
        return best.Fit.Support(channel) > 0.4 * best.Fit.TypicalSupport ? best.Fit.Model[channel].Clock : null;
    }

    private Fitter? Prepare(RigModel model, double reachMetres)
    {
        int count = model.Used.Count();
        if (count <= space.FewestMicrophones)
        {
            Untested.Add($"{Everything}: {count} working microphones on one clock fit any delays. "
                + $"It takes {space.FewestMicrophones + 1}{(space.Height is null ? ", or 4 with --height" : "")}.");
            return null;
        }

        var evidence = new Evidence(model, (_, _) => reachMetres);
        evidence.Gather(excerpt, model, delays, MostFrames, done => progress(0.4 * done), cancellation);
        if (evidence.Frames.Length < FewestFrames)
        {
            Untested.Add(
                $"{Everything}: the recording holds under a second of sound. Record someone who talks and walks for 20 s.");
            return null;
        }

        return new Fitter(evidence, space, cancellation);
    }

    private Fit UndoInversions(ref Fitter fitter, RigModel model, double reachMetres)
    {
        Fit fit = fitter.Track(model);
        SortedSet<int> inverted = [];
        while (PolarityTest.FindInverted(fit, cancellation) is int channel && inverted.Add(channel))
        {
            Array.ForEach(excerpt, stretch => TensorPrimitives.Negate(stretch.Samples[channel], stretch.Samples[channel]));
            fitter = Prepare(model, reachMetres) ?? fitter;
            fit = fitter.Track(model);
        }

        Findings.AddRange(inverted.Count > 0 ? [wording.Inverted([.. inverted])] : []);
        return fit;
    }

    private Fit UndoFaults(Fitter fitter, Fit fit)
    {
        for (int round = 0; round < MostRepairs; round++)
        {
            progress(1 - (0.5 / (round + 1)));
            if (new Verdict(fitter, fit, new Repairs(fitter, fit).Propose()).Choose() is not { } repair)
            {
                break;
            }

            Findings.Add(wording.Of(repair, fit.Model));
            if (repair.Kind == FaultKind.Inconsistent)
            {
                return repair.Fit;
            }

            RigModel repaired = repair.Fit.Model with { TrackSlackMetres = fit.Model.TrackSlackMetres };
            fit = new[] { repair.Fit.With(repaired), fitter.Track(repaired) }.MaxBy(candidate => candidate.Merit)!;
        }

        return fit;
    }

    /// <summary>Says what the best fit leaves open.</summary>
    private void Review(Fitter fitter, Fit fit)
    {
        // A perfect fit would collect each pair's highest peak. The outer half of the lags shows how high chance reaches.
        DelayLayout layout = fit.Evidence.Layout;
        int[] pairs = [.. Enumerable.Range(0, layout.Pairs.Length)
            .Where(pair => fit.Model[layout.Pairs[pair].First].IsUsed && fit.Model[layout.Pairs[pair].Second].IsUsed)];
        int quarter = layout.Pairs[0].LagCount / 4;
        double Peaks(params Range[] lags) => fit.Evidence.Frames.Average(frame =>
            pairs.Average(pair => lags.Max(range => TensorPrimitives.Max(frame.Scores.Row(pair)[range]))));
        (double peaks, double chance) = (Peaks(quarter..^quarter), Peaks(..quarter, ^quarter..));
        if (fit.Model.Used.Average(fit.Support) < LeastExplained * peaks)
        {
            if (peaks > ClearPeaks * chance)
            {
                Findings.Add(Wording.Scrambled());
                return;
            }

            Untested.Add($"{Everything}: no place fits the sound well. Echoes and noise may hide the direct sound, "
                + "or many rows may be wrong. Record speech or claps in a quiet room.");
            return;
        }

        if (fit.Model.Used.Where(channel => fit.Support(channel) < 0.3 * fit.TypicalSupport).ToArray() is [_, ..] weak)
        {
            Untested.Add($"The position and exact timing of {wording.Names(weak)}: "
                + "too little direct sound arrives there to confirm or correct them.");
        }

        if (fit.IsAtRest)
        {
            Untested.Add("Positions, apart from each microphone's distance to one place: the source hardly moves. "
                + "Record it going around the room.");
        }

        if (!fit.Model.IsSpeedFree
            && Verdict.Sureness * fitter.Adjust(fit.With(Repairs.WithFreeSpeed(fit.Model))).SpeedError > 0.03)
        {
            Untested.Add(
                "The speed of sound: an error of 3 % could hide in this track. Take the source close to several microphones.");
        }
    }
}
