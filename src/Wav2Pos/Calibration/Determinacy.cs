using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>Decides what of a rig a recording determines, and warns of the rest with what to record instead.</summary>
internal sealed class Determinacy(MicrophoneArray microphones, LocatorOptions options)
{
    /// <summary>A microphone that is less certain than this would be a guess, and so would a typical one of a free rig.</summary>
    private const double UndecidedMetres = 0.5, ShakyMetres = 0.3;

    /// <summary>Right rigs explain 0.45 to 0.8 of the pairs' highest peaks in simulated rooms.</summary>
    private const double LeastExplained = 0.35;

    private const string WalkAround =
        "Record someone who talks for a minute, walks all around the room, and crouches now and then.";

    /// <summary>Whether there is any point in solving.</summary>
    public bool Allows(bool hasSound, Space? space)
    {
        int needed = Needed(space);
        if (microphones.Count < needed)
        {
            Warn($"The rig is undetermined: {microphones.Count} microphones are too few, as it takes {needed}. "
                + "Use 8 or more if you can, or measure them.");
        }
        else if (!hasSound)
        {
            Warn($"The rig is undetermined: the recording holds too little sound. {WalkAround}");
        }

        return hasSound && microphones.Count >= needed;
    }

    /// <param name="solution">Null if none was found.</param>
    /// <param name="cancellation">Stops the work.</param>
    public SurveyResult Sift(Solution? solution, CancellationToken cancellation)
    {
        var result = SurveyResult.Nothing(microphones.Count);
        if (solution is not { Best: var fit } || fit.Explained < LeastExplained
            || fit.Model.Used.Count() < Needed(solution.Space))
        {
            Warn("The rig is undetermined: none fits the sound. Check that the channels hear the same source, that "
                + $"they share a clock or --free-clocks is given, and that the room is quiet. {WalkAround}");
            return result;
        }

        WalkShape walk = WalkShapes.Of(solution, cancellation);
        if (walk == WalkShape.Point)
        {
            Warn($"The rig is undetermined: the source has not moved enough, or a steady noise drowns it. {WalkAround}");
            return result;
        }

        Uncertainty[] uncertainties = solution.Uncertainties(cancellation);
        int[] all = [.. Enumerable.Range(0, microphones.Count)];
        int[] unheard = [.. all.Where(channel => !RigSolver.IsSupported(fit, channel))];

        // With given positions, the walls of the room may rule out a microphone's mirror image in a level walk.
        bool isTooFlat = walk == WalkShape.Line || (walk == WalkShape.Plane && solution.Space is null);
        bool IsSought(int channel) =>
            microphones[channel].Position is null || fit.Model[channel].SlackMetres > ChannelModel.Measured;
        bool IsVague(int channel) => uncertainties[channel].ClockMetres > UndecidedMetres
            || (IsSought(channel) && (isTooFlat || !(uncertainties[channel].PositionMetres < UndecidedMetres)));
        int[] vague = [.. all.Except(unheard).Where(IsVague)];

        // The microphones place each other, so a few cannot be trusted once most are in doubt.
        double typicalMetres = Tally.Median(all.Except(unheard).Select(channel => uncertainties[channel].PositionMetres));
        bool isShaky = all.All(IsSought) && (2 * vague.Length >= all.Length || typicalMetres > ShakyMetres);
        vague = isShaky ? [.. all.Except(unheard)] : vague;
        WarnOfUnheard(unheard);
        WarnOfVague(vague, walk);
        int[] determined = [.. all.Except(unheard).Except(vague)];
        foreach (int channel in determined)
        {
            ChannelModel found = fit.Model[channel];
            result.Placements[channel] =
                IsSought(channel) ? new Placement(found.Position, uncertainties[channel].PositionMetres) : null;
            result.Clocks[channel] = found.Clock;
        }

        return determined.Length == 0 ? result : result with { Walk = TrackOf(fit) };
    }

    /// <summary>
    /// It takes one more than a track to see a wrong position, and without a frame another to check the shape by.
    /// </summary>
    private static int Needed(Space? space) => space is null ? 6 : space.FewestMicrophones + 1;

    /// <summary>A row's confidence is the share of its frame's peaks that it explains.</summary>
    private static TrackPoint[] TrackOf(Fit fit) => [.. fit.Sources.Select((place, frame) => new TrackPoint(
        fit.Evidence.SecondsOf(frame),
        1,
        place,
        Math.Clamp(fit.Agreement[frame].Sum() / fit.Model.Used.Count() / Math.Max(1e-9, fit.Attainable[frame]), 0, 1)))];

    private void WarnOfUnheard(int[] channels)
    {
        foreach (int channel in channels)
        {
            Warn($"{microphones[channel].Name} is {(microphones[channel].Position is null ? "left out" : "left as given")}, "
                + "as no place fits what it heard. Check that it hears the source directly, lies within --room, "
                + "and shares the others' clock.");
        }
    }

    private void WarnOfVague(int[] channels, WalkShape walk)
    {
        string why = walk switch
        {
            WalkShape.Line => "the source went along a straight line, and every place on a circle around it sounds alike",
            WalkShape.Plane => "the source kept to one height, so above and below sound alike",
            _ => "other rigs fit the sound about as well",
        };
        string list = string.Join(", ", channels.Select(channel => microphones[channel].Name));
        string names = channels.Length == microphones.Count ? "The rig is" : $"{list} {(channels.Length > 1 ? "are" : "is")}";
        if (channels.Length > 0)
        {
            Warn($"{names} undetermined: {why}. {WalkAround} More microphones, or some measured positions, also help.");
        }
    }

    private void Warn(string text) => options.Warn?.Invoke(text);
}
