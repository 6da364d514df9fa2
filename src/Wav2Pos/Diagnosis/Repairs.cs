using Wav2Pos.Calibration;
using Wav2Pos.Geometry;

namespace Wav2Pos.Diagnosis;

/// <summary>A fault, as the change that would undo it.</summary>
/// <param name="Kind">What kind it is.</param>
/// <param name="Channels">Whom it blames.</param>
/// <param name="Fit">The rig with the fault undone.</param>
internal sealed record Repair(FaultKind Kind, int[] Channels, Fit Fit);

/// <summary>
/// Proposes the best repair of each kind for each suspect channel. Whether any is needed is for <see cref="ModelSelection"/>.
/// </summary>
internal sealed class Repairs(Fitter fitter, Fit stated)
{
    /// <summary>
    /// With no more channels than this, one fault can spoil the track, so the track is made afresh without each.
    /// </summary>
    private const int Few = 8;

    private const int MostSuspects = 16, ScreeningFrames = 12, SecondLooks = 3;

    /// <summary>The slack of a slip with the tape measure, which is likelier than a place across the room.</summary>
    private const double SlipMetres = 0.15;

    private readonly RigModel model = stated.Model;
    private readonly bool areFew = stated.Model.Used.Count() <= Few;

    public List<Repair> Propose()
    {
        int[] unrepaired = [.. model.Used.Where(channel =>
            model[channel] is { SlackMetres: ChannelModel.Measured, ClockFreedom: ClockFreedom.None })];
        int[] suspects = [.. unrepaired.OrderBy(stated.Support).Take(MostSuspects)];
        Repair[][] ofChannels = [.. suspects.Select(OfChannel).Where(repairs => repairs.Length > 0)
            .OrderByDescending(repairs => repairs.Max(repair => repair.Fit.Merit))];
        return
        [
            .. model.IsSpeedFree ? [] : new[] { OtherSpeed() },
            .. Swaps(suspects),
            .. ofChannels.SelectMany((repairs, rank) => areFew && rank < SecondLooks ? LookAgain(repairs) : repairs),
        ];
    }

    /// <summary>The best offset for a channel that a fit does not use, and the best offset with drift.</summary>
    public static Repair[] OfClock(Fitter fitter, Fit others, int channel, RangeProfiles profiles)
    {
        Repair Best(FaultKind kind, ClockFreedom freedom)
        {
            var timed = others.Model[channel] with { Clock = profiles.FindClock(freedom), ClockFreedom = freedom, IsUsed = true };
            return new Repair(kind, [channel], fitter.Adjust(others.With(others.Model.With(channel, timed))));
        }

        return [Best(FaultKind.Offset, ClockFreedom.Offset), Best(FaultKind.Drift, ClockFreedom.OffsetAndDrift)];
    }

    private Repair[] OfChannel(int channel)
    {
        // What the stated fit bent to make room for this channel is straightened first.
        RigModel rest = Straightened().Without([channel]);
        return fitter.CanTrack(rest) ? Rejoin(channel, areFew ? fitter.Track(rest) : fitter.Adjust(stated.With(rest))) : [];
    }

    /// <summary>Few channels give a track with wrong stretches. A rough repair mends them, and leads to a better.</summary>
    private Repair[] LookAgain(Repair[] rough)
    {
        Repair best = rough.MaxBy(repair => repair.Fit.Merit)!;
        if (best.Fit.Merit < stated.Merit)
        {
            return rough;
        }

        Fit retracked = fitter.Borrow(fitter.Track(best.Fit.Model), [best.Fit, stated]);
        Repair[] again = Rejoin(best.Channels[0], fitter.Adjust(retracked.With(Straightened().Without(best.Channels))));
        return [.. rough.Zip(again, (first, second) => first.Fit.Merit > second.Fit.Merit ? first : second)];
    }

    /// <summary>The best place, offset and drift for a channel that a fit does not use.</summary>
    private Repair[] Rejoin(int channel, Fit others)
    {
        Fit At(Point3 place, double slackMetres) =>
            fitter.Adjust(others.With(others.Model.With(channel, model[channel].At(place, slackMetres))));
        var profiles = new RangeProfiles(others, channel);
        Point3 given = model[channel].Stated;
        Fit far = profiles.FindPlaces(fitter.Space.Microphones).Take(2).Select(place => At(place, ChannelModel.Free))
            .MaxBy(fit => fit.Merit)!;
        Fit near = At(profiles.FindNear(given, 2 * SlipMetres), SlipMetres);

        // A new track may stray where the stated one does not, and a slip shifts the stated one only a little.
        near = fitter.Adjust(near.BestOf([fitter.Adjust(stated.With(near.Model))]));
        Fit moved = far.Merit - near.Merit > 0.08 * far.Support(channel) ? far : near;
        return [new Repair(FaultKind.Misplaced, [channel], moved), .. OfClock(fitter, others, channel, profiles)];
    }

    /// <summary>
    /// A swap among few spoils the track even without one of the two, so every swap is tried on the clearest frames.
    /// </summary>
    private IEnumerable<Repair> Swaps(int[] suspects)
    {
        RigModel Swapped(int a, int b) => Straightened()
            .With(a, model[a].At(model[b].Stated, ChannelModel.Measured))
            .With(b, model[b].At(model[a].Stated, ChannelModel.Measured));
        ScoredFrame[] clearest = [.. stated.Evidence.Frames.Chunk(1 + (stated.Sources.Length / ScreeningFrames))
            .Select(run => run.MaxBy(frame => frame.Scores.Values.Max())!)];
        double Promise(RigModel swapped) => areFew ? fitter.Screen(swapped, clearest) : stated.With(swapped).Total;
        double toBeat = 0.97 * Promise(Straightened());
        return suspects.SelectMany(a => suspects.Where(b => b > a), (a, b) => (A: a, B: b, Promise: Promise(Swapped(a, b))))
            .Where(swap => swap.Promise > toBeat).OrderByDescending(swap => swap.Promise).Take(2)
            .Select(swap => new Repair(FaultKind.Swapped, [swap.A, swap.B], fitter.Track(Swapped(swap.A, swap.B))));
    }

    /// <summary>
    /// An error of a few per cent moves the peaks out of an adjustment's reach, so it also starts from each side.
    /// </summary>
    private Repair OtherSpeed()
    {
        RigModel free = Straightened() with { IsSpeedFree = true };
        Fit best = new[] { 0.96, 1, 1.04 }
            .Select(factor => stated.With(free with { SpeedOfSound = factor * model.SpeedOfSound }))
            .Select(start => fitter.Adjust(start, blurSamples: 2))
            .MaxBy(fit => fit.Merit)!;
        double speed = best.Model.SpeedOfSound;
        bool hasMoved = Math.Abs((speed / model.SpeedOfSound) - 1) > 0.01;
        return new Repair(
            FaultKind.SpeedOfSound,
            [],
            hasMoved ? fitter.Borrow(fitter.Track(free with { SpeedOfSound = speed }), [best]) : best);
    }

    private RigModel Straightened()
    {
        static Point3 Unbent(ChannelModel channel) =>
            channel.SlackMetres == ChannelModel.Measured ? channel.Stated : channel.Position;
        return model with { Channels = [.. model.Channels.Select(channel => channel with { Position = Unbent(channel) })] };
    }
}
