using Wav2Pos.Calibration;
using Wav2Pos.Conditioning;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Diagnosis;

/// <summary>
/// One run of a <see cref="RigChecker"/>. The tests go from those that assume least to those that assume most, and each leaves
/// out the channels that it finds broken.
/// </summary>
internal sealed class Inspection(
    Stretch[] excerpt, MicrophoneArray microphones, LocatorOptions options, DelayModel delays, CancellationToken cancellation)
{
    private const int MostFrames = 256, FewestFrames = 10;

    private readonly Space space = Space.Of(microphones, options);
    private readonly Checklist results = new();
    private readonly Wording wording = new(microphones);

    /// <summary>The channels that nothing has been found to be broken in so far.</summary>
    private int[] working = [.. Enumerable.Range(0, microphones.Count)];

    /// <summary>The channels whose polarity has been turned over in the excerpt.</summary>
    private int[] turned = [];

    public RigReport Run(Action<double> progress)
    {
        var stated = RigModel.Of(microphones, options.SpeedOfSound, ChannelModel.Measured);
        if (excerpt.All(stretch => stretch.Levels.All(level => level == 0)))
        {
            results.Add(Wording.NoSignal());
            return results.ToReport();
        }

        TestSignals();
        TestInterference(stated);
        if (working.Length >= 2)
        {
            TestDelays(stated, progress);
        }

        // A recording without sound says nothing of how many microphones work.
        int usable = working.Intersect(stated.Used).Count();
        if (usable < space.FewestMicrophones && !results.Has(FaultKind.NoSound) && !results.Has(FaultKind.Unrelated))
        {
            results.Add(Wording.TooFew(usable, space.FewestMicrophones));
        }

        if (working.Except(stated.Used).ToArray() is [_, ..] unmeasured)
        {
            results.Skip($"The position and exact timing of {wording.Names(unmeasured)}, for lack of coordinates.");
        }

        return results.ToReport();
    }

    private void Reject(Finding finding)
    {
        results.Add(finding);
        working = [.. working.Except(finding.Channels)];
    }

    private void TestSignals()
    {
        foreach (int channel in working)
        {
            if (SignalTests.FindSilence(excerpt, channel) is { } silent)
            {
                Reject(wording.Silent(channel, silent));
            }
        }

        Dictionary<int, double> shares = working.ToDictionary(one => one, one => SignalTests.ClippedShare(excerpt, one));
        if (working.Where(channel => shares[channel] > 0).ToArray() is [_, ..] clipped)
        {
            results.Add(wording.Clipped(clipped, shares.Values.Max()));
        }

        SignalTests.FindDuplicates(excerpt, working).ForEach(copies => Reject(wording.Duplicated(copies)));
    }

    private void TestInterference(RigModel stated)
    {
        if (working.Intersect(stated.Used).Count() < space.FewestMicrophones)
        {
            return;
        }

        var usable = new MicrophoneArray(
            microphones.Select((one, channel) => working.Contains(channel) ? one : one with { Position = null }));
        var test = new InterferenceTest(excerpt, new Rig(usable, options), delays, cancellation);
        Interference found = test.Run();
        if (found.IsOneSignal)
        {
            Reject(wording.Duplicated(working));
            return;
        }

        turned = test.InvertedIn(found);
        if (found.HasCommonNoise)
        {
            results.Add(Wording.CommonNoise());
        }

        if (found.Crosstalk > 0)
        {
            results.Add(Wording.Crosstalk(found.Crosstalk));
        }
    }

    private void TestDelays(RigModel stated, Action<double> progress)
    {
        double apertureMetres = ArrayShape.ApertureOf([.. stated.Used.Select(channel => stated[channel].Position)]);
        double acousticMetres =
            Math.Max(apertureMetres, stated.Used.Count() < microphones.Count ? space.Microphones.Size.Length : 0);
        (Dictionary<int, Clock> strays, int[] alike) =
            OnsetAlignment.Align(excerpt, working, (acousticMetres + 2) * stated.SamplesPerMetre, cancellation);
        RigModel cut = stated.Map((channel, own) => own with { Clock = strays.GetValueOrDefault(channel) });
        var gatherer = new EvidenceGatherer(excerpt, cut, (_, _) => (2 * acousticMetres) + 3, MostFrames, cancellation);
        Fitter? fitter = null;
        Fit? fit = null;
        if (gatherer.FrameCount < FewestFrames)
        {
            results.Skip($"{Wording.Everything}: the recording holds under a second of sound. "
                + "Record someone who talks and walks for 30 s.");
        }
        else
        {
            Evidence plain = gatherer.Score(DelayModel.GccPhat);
            TestCoherence(plain, alike);
            ConfirmPolarity(plain);
            RigModel model = cut.Without(stated.Used.Except(working).Concat(strays.Keys));
            if (IsOverdetermined(model))
            {
                Evidence evidence = gatherer.ScoreForeground(delays, done => progress(0.4 * done));
                fitter = new Fitter(evidence.WithoutFaintFrames(), space, cancellation);
                fit = fitter.CanTrack(model) ? fitter.Track(model) : null;
            }
        }

        foreach ((int channel, Clock rough) in strays)
        {
            // The onsets are good to a few steps of 8 ms, and the delay scores to a few samples.
            Clock? exact = fit is not null && stated[channel].IsUsed ? GeometryTests.TimeExactly(fitter!, fit, channel) : null;
            double seconds = (double)(excerpt[^1].Start + excerpt[^1].Length - excerpt[0].Start) / Acoustics.SampleRate;
            bool drifts = Math.Abs((exact ?? rough).DriftSamplesPerSecond) * seconds > (exact is null ? 600 : 8);
            results.Add(wording.OffClock(channel, exact ?? rough, drifts, isRough: exact is null));
        }

        if (fit is not null)
        {
            new GeometryTests(results, wording, done => progress(0.4 + (0.6 * done))).Run(fitter!, fit);
        }
    }

    private void TestCoherence(Evidence evidence, int[] alike)
    {
        int[] largest = CoherenceTest.FindGroups(evidence, working, alike)[0];
        if (largest.Length < 2)
        {
            bool isLively = 2 * working.Count(channel => SignalTests.IsLively(excerpt, channel)) > working.Length;
            results.Add(isLively ? Wording.AllUnrelated() : Wording.OnlyNoise());
            working = [];
        }

        Array.ForEach([.. working.Except(largest)], channel => Reject(wording.Unrelated(channel)));
    }

    /// <summary>
    /// Polarity was judged at the stated positions, so a misplaced microphone may have been turned over by mistake.
    /// </summary>
    private void ConfirmPolarity(Evidence plain)
    {
        int[] mistaken =
            turned.Length > 0 && working.Length > 0 ? [.. PolarityEstimate.FindInverted(plain, working).Intersect(turned)] : [];
        Array.ForEach(excerpt, stretch => stretch.Invert(mistaken));
        if (turned.Except(mistaken).ToArray() is [_, ..] inverted)
        {
            results.Add(wording.Inverted(inverted));
        }
    }

    private bool IsOverdetermined(RigModel model)
    {
        int count = model.Used.Count();
        if (count <= space.FewestMicrophones && count > 0)
        {
            results.Skip($"{Wording.Everything}: {count} working microphones on one clock fit any delays. "
                + $"It takes {space.FewestMicrophones + 1}{(space.Height is null ? ", or 4 with --height" : "")}.");
        }

        return count > space.FewestMicrophones;
    }
}
