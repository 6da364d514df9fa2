using Wav2Pos.Calibration;
using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Diagnosis;

/// <summary>Puts each fault, and its cure, into words.</summary>
internal sealed class Wording(MicrophoneArray microphones)
{
    public const string Everything = "Order, positions, exact timing and the speed of sound";

    private const string OneClock = "Record all channels on one device, or on devices that share a word clock.";
    private const string LeaveOut = "Until then, leave it out with --channels.";

    public string Names(IEnumerable<int> channels, string conjunction = "and") =>
        channels.Select(channel => microphones[channel].Name).ToArray() is [_, _, ..] and [.. var most, var last]
            ? $"{string.Join(", ", most)} {conjunction} {last}"
            : microphones[channels.Single()].Name;

    public static Finding NoSignal() => new(
        FaultKind.NoSound,
        [],
        "The recording is silent: every channel holds only zeros, or one constant value.",
        "Check that the right device was recorded, that it is not muted, and that the recorder may use it.");

    public static Finding OnlyNoise() => new(
        FaultKind.NoSound,
        [],
        "The recording holds only noise: no two channels hear the same sound.",
        "Check the cables, the power and the gains, and record someone who talks and walks for 30 s.");

    public static Finding AllUnrelated() => new(
        FaultKind.Unrelated,
        [],
        "The channels are unrelated: each holds sound, but no two hold the same. They come from different takes, "
            + "or start many seconds apart.",
        "Give the files of one take. If separate recorders made them, line them up with 'wav2pos calibrate --free-clocks'.");

    public static Finding CommonNoise() => new(
        FaultKind.CommonNoise,
        [],
        "The same hiss or buzz is common to all channels. It is electrical, and sounds like a source at the array's centre.",
        "Look for a ground loop, a noisy power supply or a shared preamplifier. 'locate' removes it as far as it can.");

    public static Finding Crosstalk(double leak) => new(
        FaultKind.Crosstalk,
        [],
        Invariant($"There is crosstalk: each channel leaks into the others at about {20 * Math.Log10(leak):0} dB."),
        "Turn off any monitor mix or channel linking, and keep unshielded cables apart. 'locate' removes it as far as it can.");

    public static Finding TooFew(int working, int needed) => new(
        FaultKind.TooFewMicrophones,
        [],
        $"Too few microphones work: {working}, and a position takes {needed}.",
        "Mend those named above, and record again.");

    public Finding Silent(int channel, Stretch first) => new(
        FaultKind.Dead,
        [channel],
        $"{Names([channel])} is dead{(first.Start > 0 ? Invariant($" at {first.MiddleSeconds:0} s") : "")}: "
            + "it is over 50 dB quieter than the others.",
        "Check its cable, power and gain. 'locate' leaves a silent channel out.");

    public Finding Unrelated(int channel) => new(
        FaultKind.Dead,
        [channel],
        $"{Names([channel])} has nothing in common with the other channels: "
            + "it holds only noise, another take, or starts many seconds apart.",
        $"Listen to it, and check its cable and its file. {LeaveOut}");

    public Finding Clipped(IReadOnlyList<int> channels, double worstShare) => new(
        FaultKind.Clipped,
        channels,
        $"{Names(channels)} {(channels.Count > 1 ? "are clipped, in up to" : "is clipped, in")} "
            + Invariant($"{100 * worstShare:0.##} % of the samples."),
        "Lower the gain, and record again. Light clipping costs little accuracy.");

    public Finding Duplicated(int[] channels) => new(
        FaultKind.Duplicated,
        channels,
        $"{Names(channels)} hold the same signal.",
        "Check the recorder's routing, and whether a file was copied. Until then, leave the copy out with --channels.");

    public Finding Inverted(int[] channels) => new(
        FaultKind.Inverted,
        channels,
        $"{Names(channels)} {(channels.Length > 1 ? "have" : "has")} the opposite polarity to the others.",
        "Check the cable and the preamplifier's polarity switch, or invert each such channel in an editor.");

    public static Finding Scrambled() => new(
        FaultKind.Inconsistent,
        [],
        "The channels have clear delays between them, but no place explains those delays.",
        "Check the order of all channels against the rows, the units, and that the source is within --room or --bounds.");

    /// <param name="channel">Whose clock it is.</param>
    /// <param name="clock">What was measured.</param>
    /// <param name="drifts">Whether its drift is more than chance.</param>
    /// <param name="isRough">Whether only the onsets vouch for it.</param>
    public Finding OffClock(int channel, Clock clock, bool drifts, bool isRough = false)
    {
        double milliseconds = 1000 * Math.Abs(clock.OffsetSamples) / Acoustics.SampleRate;
        string name = Names([channel]), amount = isRough
            ? Invariant($"about {milliseconds:0} ms") : Invariant($"{milliseconds:0.00} ms");
        double ppm = 1e6 * clock.DriftSamplesPerSecond / Acoustics.SampleRate;
        return (drifts, clock.OffsetSamples < 0) switch
        {
            (true, var isAhead) => new(
                FaultKind.Drift,
                [channel],
                Invariant($"{name} drifts: its clock runs {Math.Abs(ppm):0} ppm {(ppm > 0 ? "fast" : "slow")}, ")
                    + $"and at the start its sound is {amount} {(isAhead ? "ahead of" : "behind")} the others'.",
                $"{OneClock} To mend this take, "
                    + Invariant($"play the channel {1 + (ppm / 1e6):0.000000} times as fast, and line up its start.")),
            (_, true) => new(FaultKind.Offset, [channel], $"{name} starts {amount} late: its sound is ahead of the others'.",
                $"Put that much silence before it. {OneClock}"),
            _ => new(
                FaultKind.Offset, [channel], $"{name} is delayed by {amount}: it starts early, or passes through something slow.",
                $"Cut that much from its start. {OneClock}"),
        };
    }

    public Finding Of(Change change)
    {
        ScoredFrame[] all = change.Fit.Evidence.Frames, during = all[change.Frames];
        string from = Invariant($"about {during[0].Seconds:0} s");
        if (change.Kind == FaultKind.LostSamples)
        {
            return new Finding(
                change.Kind,
                change.Channels,
                $"{Names(change.Channels)} {(change.Channels.Length > 1 ? "jump" : "jumps")} "
                    + Invariant($"{1000 * Math.Abs(change.Amount) / Acoustics.SampleRate:0.0} ms ")
                    + $"{(change.Amount < 0 ? "ahead of" : "behind")} the others at {from}: samples were lost, or put in.",
                $"Record again with a larger buffer, or use only the part before or after that. {OneClock}");
        }

        string when = during.Length > 0.9 * all.Length ? "throughout" : Invariant($"from {from} to {during[^1].Seconds:0} s");
        return new Finding(
            change.Kind,
            change.Channels,
            $"The channels are rotated {when}: the sound of {Names([0])} lies in the channel of {Names([(int)change.Amount])}, "
                + "and so on round.",
            "Some USB boards do this when they lose data. Record again with a larger buffer or another driver, "
                + "or give that part its order with --channels.");
    }

    /// <summary>A repair to a rig.</summary>
    public Finding Of(Repair repair, RigModel before, RigErrors errors)
    {
        RigModel after = repair.Fit.Model;
        return (repair.Kind, repair.Channels) switch
        {
            (FaultKind.SpeedOfSound, _) => Speed(before.SpeedOfSound, after.SpeedOfSound),
            (FaultKind.Swapped, var pair) => new(
                repair.Kind, pair, $"{Names(pair)} are swapped: each channel fits the other's position.",
                "Exchange their rows in the microphone file, or their cables."),
            (FaultKind.Misplaced, [int one]) =>
                Misplaced(one, before[one].Stated, after[one].Position, errors.MetresOf(one)),
            (FaultKind.Offset or FaultKind.Drift, [int one]) => OffClock(one, after[one].Clock, repair.Kind == FaultKind.Drift),
            (FaultKind.MisplacedOrOffset, [int one]) =>
                MisplacedOrOffset(one, Tally.Median(ModelSelection.Lengthening(before, repair.Fit, one)), before.SpeedOfSound),
            (_, var suspects) => new(
                FaultKind.Inconsistent,
                [],
                "The microphones disagree, and this recording cannot tell which is at fault. "
                    + $"An error in {Names(suspects, "or")} would explain it.",
                "Check those positions and cables, or record a source that goes around the room and check again."),
        };
    }

    private static Finding Speed(double stated, double found)
    {
        double celsius = 273.15 * (Math.Pow(found / Acoustics.SpeedOfSoundAt(0), 2) - 1);
        return new(
            FaultKind.SpeedOfSound,
            [],
            Invariant($"A speed of sound of {found:0.0} m/s, as in air at {celsius:0} °C, fits better than {stated:0.#} m/s."),
            Invariant($"Give --speed-of-sound {found:0.0}. ")
                + "If the air is nothing like that, check the coordinates' scale and the sample rate.");
    }

    private Finding Misplaced(int channel, Point3 stated, Point3 found, double errorMetres)
    {
        int[] owners = [.. Enumerable.Range(0, microphones.Count)
            .Where(other => other != channel && microphones[other].Position?.DistanceTo(found) < 0.15)];
        return new(
            FaultKind.Misplaced,
            [channel],
            Invariant($"{Names([channel])} is not at {stated}: it fits best {stated.DistanceTo(found):0.00} m from there, ")
                + Invariant(
                    $"at ({found.X:0.00}, {found.Y:0.00}, {found.Z:0.00}), give or take {Math.Max(0.02, errorMetres):0.00} m."),
            owners.Length > 0
                ? $"That is the position of {Names(owners, "or")}, so check the order of the channels."
                : "Measure it again, or leave its coordinates empty for 'locate' to find. "
                    + "If they are right, see that nothing hides it from the source.");
    }

    private Finding MisplacedOrOffset(int channel, double metres, double speedOfSound) => new(
        FaultKind.MisplacedOrOffset,
        [channel],
        Invariant($"{Names([channel])} hears the source about {1000 * Math.Abs(metres) / speedOfSound:0.0} ms ")
            + Invariant($"too {(metres > 0 ? "late" : "early")}, or {Math.Abs(metres):0.00} m. ")
            + "Its position or its clock is off, and the source moves too little to tell which.",
        "Measure it again, and check that it is on the others' clock. "
            + "A recording of a source that goes around the room tells them apart.");
}
