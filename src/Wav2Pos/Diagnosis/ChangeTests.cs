using Wav2Pos.Calibration;
using Wav2Pos.Geometry;

namespace Wav2Pos.Diagnosis;

/// <summary>A fault that holds for some of the frames.</summary>
/// <param name="Kind"><see cref="FaultKind.Rotated"/> or <see cref="FaultKind.LostSamples"/>.</param>
/// <param name="Channels">Whom it blames.</param>
/// <param name="Amount">By how many rows the channels moved on, or how many samples later the sound lies.</param>
/// <param name="Frames">When it holds.</param>
/// <param name="Fit">All frames, under the rig with the fault undone.</param>
internal sealed record Change(FaultKind Kind, int[] Channels, double Amount, Range Frames, Fit Fit);

/// <summary>
/// Faults that set in during a take. Each is a second rig, which wins where the stated one fails and nowhere else.
/// </summary>
internal sealed class ChangeTests(Fitter fitter, Fit stated)
{
    /// <summary>About two seconds of sound.</summary>
    private const int FewestFrames = 12;

    private const int ScreeningFrames = 8;

    /// <summary>Half a millisecond. Less could be a slow drift, or a slip with the tape measure.</summary>
    private const double LeastStepSamples = 8;

    /// <summary>
    /// Against a yardstick, the share of support that channels have at least where they fit, and at most where not.
    /// </summary>
    private const double Fits = 0.35, Fails = 0.75;

    private readonly RigModel model = stated.Model;
    private readonly ScoredFrame[] frames = stated.Evidence.Frames;

    /// <summary>Whether the rig is a ring or the like, which sounds the same with its channels rotated.</summary>
    public static bool HidesRotation(RigModel model) => Rotations(model).Any(turned =>
        turned.Used.SequenceEqual(model.Used) && turned.ShapeErrors(model).Max() < 2 * ChannelModel.Measured);

    public Change? Find() => frames.Length < 2 * FewestFrames ? null : FindRotation() ?? FindStep();

    /// <summary>[rows - 1]: each channel at the position that so many rows earlier states.</summary>
    private static IEnumerable<RigModel> Rotations(RigModel model) =>
        from rows in Enumerable.Range(1, model.Channels.Count - 1)
        select model.Map((channel, own) => model[(channel + model.Channels.Count - rows) % model.Channels.Count] is var row
            && row.IsUsed && own.IsUsed ? own.At(row.Stated, row.SlackMetres) : own with { IsUsed = false });

    /// <summary>The run of values with the greatest sum.</summary>
    private static Range BestRun(double[] values)
    {
        (Range best, double bestSum, double sum) = (..0, 0, 0);
        for (int start = 0, end = 0; end < values.Length; end++)
        {
            (start, sum) = sum > 0 ? (start, sum + values[end]) : (end, values[end]);
            (best, bestSum) = sum > bestSum ? (start..(end + 1), sum) : (best, bestSum);
        }

        return best;
    }

    private static double Support(Fit fit, IEnumerable<int> channels, Range part) =>
        fit.Agreement[part].Average(frame => channels.Average((int channel) => frame[channel]));

    /// <summary>Every rotation is tried on the frames whose clear peaks the stated rig explains worst.</summary>
    private Change? FindRotation()
    {
        double Unexplained(int frame) => (Fails * stated.Attainable[frame]) - Support(stated, model.Used, frame..(frame + 1));
        ScoredFrame[] puzzling =
            [.. Enumerable.Range(0, frames.Length).OrderByDescending(Unexplained).Take(ScreeningFrames).Select(n => frames[n])];
        var best = Rotations(model).Prepend(model).Index().Where(entry => fitter.CanTrack(entry.Item))
            .Select(entry => (Rows: entry.Index, Model: entry.Item)).MaxBy(one => fitter.Screen(one.Model, puzzling));
        if (best.Rows == 0)
        {
            return null;
        }

        Fit turned = fitter.Track(best.Model);
        int[] channels = [.. turned.Model.Used];
        Range part = BestRun([.. turned.Agreement.Zip(stated.Agreement, (after, before) => after.Sum() - before.Sum())]);
        bool isClear = frames[part].Length >= FewestFrames
            && Support(stated, channels, part) < Fails * Support(turned, channels, part)
            && Support(turned, channels, part) > Fits * stated.Attainable[part].Average();
        return isClear ? new Change(FaultKind.Rotated, channels, best.Rows, part, turned) : null;
    }

    /// <summary>The clocks are set free after the point where the fit falls most, for all channels or for one.</summary>
    private Change? FindStep()
    {
        int[] used = [.. model.Used];
        int worstChannel = used.Select(channel => SharpestFall([channel])).MaxBy(fall => fall.Depth).Frame;

        // Among few microphones the track bends to hide the fall, so the middle is tried too.
        int[] starts = [SharpestFall(used).Frame, worstChannel, frames.Length / 2];
        return starts.DistinctBy(start => start / FewestFrames).Select(StepAfter).FirstOrDefault(step => step is not null);
    }

    /// <summary>The change point by cumulative sums: after it, the channels collect least of what they could.</summary>
    private (int Frame, double Depth) SharpestFall(int[] channels)
    {
        double usualShare = Support(stated, channels, ..) / stated.Attainable.Average();
        (int Frame, double Depth) best = (frames.Length / 2, 0);
        double surplus = 0;
        for (int end = 1; end <= frames.Length - FewestFrames; end++)
        {
            surplus += Support(stated, channels, (end - 1)..end) - (usualShare * stated.Attainable[end - 1]);
            double depth = surplus / Math.Sqrt(end * (double)(frames.Length - end));
            best = end >= FewestFrames && depth > best.Depth ? (end, depth) : best;
        }

        return best;
    }

    private Change? StepAfter(int start)
    {
        double[] offsets = OffsetsAfter(start);
        int[] sorted = [.. model.Used.OrderBy(channel => offsets[channel])];
        int early = Enumerable.Range(1, sorted.Length - 1).MaxBy(count => offsets[sorted[count]] - offsets[sorted[count - 1]]);
        int[] blamed = 2 * early <= sorted.Length ? sorted[..early] : sorted[early..];
        double step =
            blamed.Average(channel => offsets[channel]) - Tally.Median(sorted.Except(blamed).Select(one => offsets[one]));
        if (Math.Abs(step) < LeastStepSamples)
        {
            return null;
        }

        // The offset is adjusted on the later frames alone, since the earlier ones would pull it to their echoes.
        RigModel stepped = model.Map((channel, own) => blamed.Contains(channel)
            ? own with { Clock = own.Clock + new Clock(step), ClockFreedom = ClockFreedom.Offset, Recorder = blamed[0] }
            : own);
        stepped = fitter.Of(frames[start..]).Track(stepped, blurSamples: 1).Model;
        Fit after = fitter.Track(stepped).With(stepped);
        double TotalWithStepAt(int first) => stated.Agreement[..first].Concat(after.Agreement[first..]).Average(one => one.Sum());
        start = Enumerable.Range(FewestFrames, frames.Length - (2 * FewestFrames) + 1).MaxBy(TotalWithStepAt);
        double amount = stepped[blamed[0]].Clock.OffsetSamples - model[blamed[0]].Clock.OffsetSamples;
        if (!Holds(stated, after, blamed, ..start) || !Holds(after, stated, blamed, start..))
        {
            return null;
        }

        // A drift, or a wrong position, may also fit one part of a walk and pass for an offset in the other.
        bool hasRival = new Repairs(fitter, stated).Propose().Any(repair => repair.Fit.Total > TotalWithStepAt(start));
        return hasRival ? null : new Change(FaultKind.LostSamples, [.. blamed.Order()], amount, start.., after);
    }

    /// <summary>[channel]: the offsets that fit the frames after a start.</summary>
    private double[] OffsetsAfter(int start)
    {
        RigModel free = model.Map((_, channel) => channel with { ClockFreedom = ClockFreedom.Offset });
        Sound[] sounds = new ArrivalPicker(stated.Evidence, [.. model.Used]).Pick(frames[start..], directShare: 0.8);
        Point3[] path = stated.Sources[start..];
        Fit before = new(stated.Evidence.Of(frames[..start]), model, stated.Sources[..start]);
        if (before.IsAtRest)
        {
            // Free clocks would let a source at rest be anywhere, so it is taken to have stayed where it was.
            Point3 place = Tally.Median(before.Sources);
            double Miss(Sound sound, int channel) =>
                sound.Samples[channel] - (place.DistanceTo(model[channel].Position) * model.SamplesPerMetre);
            return [.. model.Channels.Select((_, channel) =>
                Tally.Median(sounds.Select(sound => Miss(sound, channel) - Miss(sound, model.Used.MaxBy(before.Support)))))];
        }

        Estimate rough = ColdStart.Descend(new Arrivals(sounds, lateShare: 0.25), new Estimate(free, path), fitter.Space.Path);
        Fitter later = fitter.Of(frames[start..]);
        RigModel exact = later.Adjust(new Fit(later.Evidence, rough.Model, rough.Path), blurSamples: 2).Model;
        return [.. exact.Channels.Select((channel, index) => channel.Clock.OffsetSamples - model[index].Clock.OffsetSamples)];
    }

    /// <summary>Whether one rig explains the blamed channels throughout a part, and clearly better than the other.</summary>
    private bool Holds(Fit winner, Fit loser, int[] blamed, Range part)
    {
        (int start, int length) = part.GetOffsetAndLength(frames.Length);
        Range[] halves = [start..(start + (length / 2)), (start + (length / 2))..(start + length)];
        bool Wins(Range half) => Support(loser, blamed, half) < Fails * Support(winner, blamed, half)
            && Support(winner, blamed, half) > Fits * Support(winner, model.Used, half);
        (double gain, double error) =
            Tally.OverFrames(winner.Agreement[part].Zip(loser.Agreement[part], (a, b) => a.Sum() - b.Sum()));
        return gain > ModelSelection.Sureness * error && Array.TrueForAll(halves, Wins);
    }
}
