namespace Wav2Pos.Calibration;

/// <summary>Another rig than the best, and how plausible it is beside it, from 0 to 1.</summary>
internal sealed record Rival(RigModel Model, double Plausibility);

/// <summary>The root mean square of the errors to expect in a channel's position and in its clock, both as distances.</summary>
internal readonly record struct Uncertainty(double PositionMetres, double ClockMetres);

/// <summary>The rig that fits best, and the others that the search came across.</summary>
/// <param name="Best">With its path.</param>
/// <param name="Rivals">Each in a frame of its own.</param>
/// <param name="Space">Where things may be, if the frame is the user's.</param>
internal sealed record Solution(Fit Best, IReadOnlyList<Rival> Rivals, Space? Space)
{
    /// <summary>What no estimate sees: microphones differ in phase, and have no one point that hears.</summary>
    private const double LeastErrorMetres = 0.015;

    /// <summary>
    /// On simulated tours of lived-in rooms, nine errors in ten lie within twice this share of the jackknife's. With free clocks
    /// a rig that lacks a microphone is far weaker than the whole, so the share is smaller.
    /// </summary>
    private double JackknifeShare => Best.Model.HasFreeClocks ? 0.33 : 0.55;

    public Solution Moved(RigidMotion motion)
    {
        Estimate moved = motion.Apply(Best.Estimate);
        return this with { Best = new Fit(Best.Evidence, moved.Model, moved.Path) };
    }

    public Solution Polished(CancellationToken cancellation) => this with { Best = FitterOf(cancellation).Polish(Best) };

    /// <summary>
    /// [channel]: the largest of three estimates. The formal error knows the walk and the frame. The jackknife, which leaves out
    /// each microphone in turn, sees how far one that follows an echo has bent the rest. The rivals show mirror images.
    /// </summary>
    public Uncertainty[] Uncertainties(CancellationToken cancellation)
    {
        (RigModel model, Fitter fitter) = (Best.Model, FitterOf(cancellation));
        RigErrors errors = fitter.ErrorsOf(Best);
        bool hasFrame = model.Used.Count(channel => model[channel].SlackMetres < ChannelModel.Unknown) >= 3;
        Uncertainty[][] leftOut = [.. model.Used.Select(channel => Differences(fitter.LeaveOut(Best, channel).Model))];
        (Uncertainty[] Differences, double Weight)[] rivals =
            [.. Rivals.Select(rival => (Differences(rival.Model), Math.Sqrt(rival.Plausibility)))];
        double Largest(int channel, double formal, Func<Uncertainty, double> part)
        {
            double jackknife = Math.Sqrt(leftOut.Sum(differences => Math.Pow(part(differences[channel]), 2)));
            double ambiguity = rivals.Max(rival => rival.Weight * part(rival.Differences[channel]));
            return double.Hypot(LeastErrorMetres, Math.Max(formal, Math.Max(JackknifeShare * jackknife, ambiguity)));
        }

        double Formal(int channel) => hasFrame ? errors.MetresOf(channel) : errors.ShapeMetresOf(channel, model);
        Uncertainty Of(int channel) => new(
            Largest(channel, Formal(channel), one => one.PositionMetres),
            Largest(channel, errors.Clocks[channel].OffsetSamples / model.SamplesPerMetre, one => one.ClockMetres));
        Uncertainty[] all = [.. model.Channels.Select((own, channel) => own.IsUsed ? Of(channel) : default)];

        // Without given positions the microphones place each other, so none is surer than the typical one.
        double leastMetres = hasFrame ? 0 : Tally.Median(model.Used.Select(channel => all[channel].PositionMetres));
        return Array.ConvertAll(all, own => own with { PositionMetres = Math.Max(own.PositionMetres, leastMetres) });
    }

    private Fitter FitterOf(CancellationToken cancellation) =>
        new(Best.Evidence, Space ?? Space.Around(Best.Estimate), cancellation);

    /// <summary>[channel]: how far another rig differs in shape, and in its clocks against their mean.</summary>
    private Uncertainty[] Differences(RigModel other)
    {
        RigModel model = Best.Model;
        double seconds = Best.Evidence.SecondsOf(Best.Sources.Length / 2);
        double Lateness(int channel) => (other[channel].Clock - model[channel].Clock).At(seconds) / model.SamplesPerMetre;
        double shared = Tally.Median(other.Used.Select(Lateness));
        return [.. model.ShapeErrors(other).Select((metres, channel) =>
            new Uncertainty(metres, other[channel].IsUsed ? Math.Abs(Lateness(channel) - shared) : 0))];
    }
}
