namespace Wav2Pos.Events;

/// <summary>Locates the sound of one template, or says why it cannot.</summary>
internal sealed class SoundLocator(Block block, Site site, Resolution resolution)
{
    /// <summary>
    /// The log odds that a fix needs for each of its dimensions, since chance finds a few weak arrivals that agree. It needs less
    /// where a detection vouches for the sound, and no microphone can be left out to make the others fit.
    /// </summary>
    private const double LeastLogOdds = 4, LeastVouchedLogOdds = 2.5;

    /// <summary>Arrivals with these log odds count as heard and as heard clearly, whether or not they fit.</summary>
    private const double HeardLogOdds = 3, ClearLogOdds = 5;

    /// <summary>
    /// Arrivals fit no place if their variances are this many times too large, and their misfit this share of the aperture.
    /// </summary>
    private const double MostInflation = 10, MostResidual = 0.03;

    /// <summary>
    /// A sound is ambiguous if other arrivals widen its radius this many times, and past this share of the aperture.
    /// </summary>
    private const double AmbiguousFactor = 3, AmbiguousShare = 0.1;

    /// <summary>The radius is widened by this where no spare microphone could have shown an arrival to be wrong.</summary>
    private const double UncheckedFactor = 2;

    private readonly ArrivalFinder finder = new(block, site, resolution);
    private readonly Consensus consensus = new(site);
    private readonly Lengths lengths = new(block, resolution);

    /// <param name="template">The sound.</param>
    /// <param name="allowed">The microphones that may be used.</param>
    /// <param name="neighbours">Sounds shortly before or after.</param>
    /// <param name="reason">Why the result is null, if it is.</param>
    public Sound? Locate(Template template, int[] allowed, Sound[] neighbours, out DropReason reason)
    {
        (Arrival[][] arrivals, List<int> hearers) = finder.Find(template, allowed);
        int[] listening = [.. allowed.Where(microphone => block.Maps[microphone].IsRecording(template.Onset))];
        int heard = 1 + arrivals.Count(ofMicrophone => ofMicrophone.Any(arrival => arrival.LogOdds > HeardLogOdds));
        reason = heard > site.Dimensions + 1 ? DropReason.NoFit : DropReason.TooFewMicrophones;
        if (heard < site.Dimensions && !template.IsDetected)
        {
            return null;
        }

        List<Hypothesis> hypotheses = consensus.Find(arrivals, template.Anchor, listening, neighbours);
        Hypothesis? best = hypotheses.Find(hypothesis => IsChecked(hypothesis, allowed.Length));
        bool isVouched = template.IsDetected && best?.Fix.Arrivals.Length == allowed.Length;
        if (best is null || best.LogOdds < site.Dimensions * (isVouched ? LeastVouchedLogOdds : LeastLogOdds))
        {
            return null;
        }

        int[] clear = [.. allowed.Where(microphone => arrivals[microphone].Any(arrival => arrival.LogOdds > ClearLogOdds))];
        int dissenters = LeftOut(best.Fix, clear).Length;
        bool isMisfit = best.Fix.Inflation > MostInflation && best.Fix.ResidualMetres > MostResidual * site.ApertureMetres;
        if (isMisfit || dissenters >= Math.Max(2, best.Fix.Spare))
        {
            reason = DropReason.NoFit;
            return null;
        }

        // Any few arrivals fit some place, so a rival that nothing checks counts only if it is the likelier.
        Hypothesis[] rivals =
            [.. hypotheses.Where(other => other != best && (other.LogOdds > best.LogOdds || IsChecked(other, allowed.Length)))];
        double radius = Uncertainty.RadiusMetres(site, [best, .. rivals]);
        if (radius > AmbiguousShare * site.ApertureMetres && IsAmbiguous(best, rivals, radius))
        {
            reason = DropReason.Ambiguous;
            return null;
        }

        if (best.Fix.Spare <= dissenters)
        {
            // A sound that repeats another is wherever that one is.
            double? likeOther = best.Repeated?.UncertaintyMetres + best.Repeated?.Fix.Position.DistanceTo(best.Fix.Position);
            radius = Math.Min(UncheckedFactor * radius, likeOther ?? double.MaxValue);
        }

        var sound = new Sound(template, best.Fix, radius, 1 / (site.SpeedOfSound * resolution.HopSeconds))
        {
            LogOdds = best.LogOdds,
            Repeated = best.Repeated,
            Dissenters = dissenters,
            Strays = LeftOut(best.Fix, clear.Union(hearers)),
        };
        return sound with { Length = lengths.Of(sound) };
    }

    /// <summary>A fix without a spare microphone stands only if something else vouches for it, or no more could be had.</summary>
    private static bool IsChecked(Hypothesis hypothesis, int microphoneCount) =>
        hypothesis.Fix.Spare > 0 || hypothesis.Repeated is not null || hypothesis.Fix.Arrivals.Length == microphoneCount;

    /// <summary>
    /// Of the microphones that heard a sound, those that a fix does not use, though they are not much further than others. With
    /// wrong positions or clocks a few microphones always agree by chance, and only these show it.
    /// </summary>
    private static int[] LeftOut(Fix fix, IEnumerable<int> hearers)
    {
        double farthest = fix.Arrivals.Max(used => fix.Range(used.Microphone));
        return [.. hearers.Where(microphone => !fix.Uses(microphone) && fix.Range(microphone) < 2 * farthest)];
    }

    /// <summary>The same arrivals at a second place, such as a mirror image, only widen the radius.</summary>
    private bool IsAmbiguous(Hypothesis best, Hypothesis[] rivals, double radius)
    {
        IEnumerable<Hypothesis> alike = rivals.Where(rival => consensus.Repeats(rival.Fix, best.Fix));
        return radius > AmbiguousFactor * Uncertainty.RadiusMetres(site, [best, .. alike]);
    }
}
