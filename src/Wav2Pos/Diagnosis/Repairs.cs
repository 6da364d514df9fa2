using Wav2Pos.Calibration;
using Wav2Pos.Geometry;

namespace Wav2Pos.Diagnosis;

/// <summary>A fault, as the change that would undo it.</summary>
/// <param name="Kind">What kind it is.</param>
/// <param name="Channels">Whom it blames.</param>
/// <param name="Fit">The rig with the fault undone.</param>
internal sealed record Repair(FaultKind Kind, int[] Channels, Fit Fit);

/// <summary>
/// Proposes the best repair of each kind for each suspect channel. Whether any is needed is for <see cref="Verdict"/>.
/// </summary>
internal sealed class Repairs(Fitter fitter, Fit stated)
{
    /// <summary>
    /// With no more channels than this, one fault can spoil the track, so the track is made afresh without each.
    /// </summary>
    private const int Few = 8;

    private const int MostSuspects = 16, ScreeningFrames = 12;

    private readonly RigModel model = stated.Model;
    private readonly bool areFew = stated.Model.Used.Count() <= Few;

    public List<Repair> Propose()
    {
        int[] unrepaired = [.. model.Used.Where(channel =>
            model[channel] is { SlackMetres: ChannelModel.Measured, ClockFreedom: ClockFreedom.None })];
        int[] suspects = [.. unrepaired.OrderBy(stated.Support).Take(MostSuspects)];
        return [.. model.IsSpeedFree ? [] : new[] { OtherSpeed() }, .. Swaps(suspects), .. suspects.SelectMany(OfChannel)];
    }

    /// <summary>The whole track shifts with the speed of sound, so it is let go too.</summary>
    public static RigModel WithFreeSpeed(RigModel model) => model with { IsSpeedFree = true, TrackSlackMetres = 1 };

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

    private IEnumerable<Repair> OfChannel(int channel)
    {
        // What the stated fit bent to make room for this channel is straightened first.
        RigModel rest = Straightened().Without([channel]);
        if (!fitter.CanTrack(rest))
        {
            return [];
        }

        Fit others = areFew ? fitter.Track(rest) : fitter.Adjust(stated.With(rest));
        var profiles = new RangeProfiles(others, channel);
        Fit moved = profiles.FindPlaces(fitter.Space.Microphones).Take(2)
            .Select(place => fitter.Adjust(others.With(others.Model.With(channel, rest[channel].At(place, ChannelModel.Free)))))
            .MaxBy(fit => fit.Total)!;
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
        RigModel free = WithFreeSpeed(Straightened());
        Fit best = new[] { 0.96, 1, 1.04 }
            .Select(factor => stated.With(free with { SpeedOfSound = factor * model.SpeedOfSound }))
            .Select(start => fitter.Adjust(start, blurSamples: 2))
            .MaxBy(fit => fit.Total)!;
        double speed = best.Model.SpeedOfSound;
        bool hasMoved = Math.Abs((speed / model.SpeedOfSound) - 1) > 0.01;
        return new Repair(FaultKind.SpeedOfSound, [], hasMoved ? fitter.Track(free with { SpeedOfSound = speed }) : best);
    }

    private RigModel Straightened()
    {
        static Point3 Unbent(ChannelModel channel) =>
            channel.SlackMetres == ChannelModel.Measured ? channel.Stated : channel.Position;
        return model with { Channels = [.. model.Channels.Select(channel => channel with { Position = Unbent(channel) })] };
    }
}
