namespace Wav2Pos.Events;

/// <summary>
/// Lists when a sound may have reached each microphone, from its onsets and, where they agree, its waveforms. The weights here
/// were chosen on simulated scenes.
/// </summary>
internal sealed class ArrivalFinder(Block block, Site site, Resolution resolution)
{
    /// <summary>Beyond this distance, or this many samples of lag, waveforms are not compared.</summary>
    private const double CoherentMetres = 150, CoherentSamples = 1 << 16;

    /// <summary>The log odds of a match are its weight times the logarithm of its z over that of even odds.</summary>
    private const double OnsetWeight = 4, WaveformWeight = 6, EvenZ = 2.5;

    /// <summary>What an arrival loses if the sounds around it do not line up, and if one as strong came just before.</summary>
    private const double ContextWeight = 3, PrecedenceWeight = 4;

    /// <summary>
    /// However clear an arrival is, it may be an echo or another sound, so no position is forced to explain it.
    /// </summary>
    private const double MostLogOdds = 7;

    /// <summary>The share of its distance from a microphone's best arrival that another one loses.</summary>
    private const double RivalShare = 0.5;

    /// <summary>
    /// A vague arrival fits many places, so it says less for each. This is the most that it loses to a sharp one.
    /// </summary>
    private const double MostVagueness = 3;

    /// <summary>Onsets that match with this z are surely such a sound.</summary>
    private const double SureZ = 8;

    private readonly WaveformMatcher waveforms = new(resolution);

    /// <returns>
    /// [microphone]: its arrivals. The anchor has one, at lag 0, and those that are not allowed have none. Also the microphones
    /// that surely heard such a sound, if only at an impossible time.
    /// </returns>
    public (Arrival[][] Arrivals, List<int> Hearers) Find(Template template, IReadOnlyCollection<int> allowed)
    {
        int anchor = template.Anchor;
        double ReachSeconds(int microphone) => site.ReachMetres(anchor, microphone) / site.SpeedOfSound;
        int ReachSamples(int microphone) => (int)(ReachSeconds(microphone) * resolution.SampleRate) + 2;
        int[] others = [.. allowed.Where(microphone => microphone != anchor)];
        bool IsNear(int other) => site.ReachMetres(anchor, other) < CoherentMetres && ReachSamples(other) < CoherentSamples;
        int[] near = [.. others.Where(IsNear)];
        List<Peak>[] coherent = waveforms.Match(block, template, [.. near.Select(other => (other, ReachSamples(other)))]);
        FirstBreak? anchorBreak = template.IsSingle ? BreakNear(anchor, template, 0) : null;

        Arrival[][] arrivals = [.. Enumerable.Repeat<Arrival[]>([], site.Count)];
        arrivals[anchor] = [new Arrival(anchor, 0, 0, 0, IsCoherent: true)];
        List<int> hearers = [];
        foreach (int microphone in others)
        {
            int reach = resolution.Frames(ReachSeconds(microphone)) + 3;
            var onsets = new OnsetMatch(template, block.Maps[anchor], block.Maps[microphone], reach, resolution);
            List<Peak> rises = onsets.Peaks();
            List<Peak> matches = Array.IndexOf(near, microphone) is >= 0 and int index ? coherent[index] : [];
            Arrival[] fromOnsets = [.. rises.Select(rise => FromOnset(microphone, rise, rises, onsets))];
            Arrival?[] breaks = [.. fromOnsets.Select(onset => Sharpen(onset, template, anchorBreak))];

            // Near a first break, a waveform that matches at another lag matches an echo.
            IEnumerable<Arrival> fromWaveforms = matches.Select(match => FromWaveform(microphone, match, matches, onsets))
                .Where(match => !breaks.OfType<Arrival>().Any(sharp => Contradicts(sharp, match)));
            arrivals[microphone] = Weigh([.. fromOnsets.Zip(breaks, (onset, sharp) => sharp ?? onset), .. fromWaveforms]);
            if (onsets.HighestZ > SureZ)
            {
                hearers.Add(microphone);
            }
        }

        return (arrivals, hearers);
    }

    private static double LogOdds(double weight, double z) => weight * Math.Log(Math.Max(1, z / EvenZ));

    private static double OnsetLogOdds(OnsetMatch onsets, double seconds) =>
        onsets.Share * (LogOdds(OnsetWeight, onsets.ZAt(seconds)) - (ContextWeight * (1 - onsets.ContextAt(seconds))));

    private Arrival FromOnset(int microphone, Peak rise, List<Peak> rises, OnsetMatch onsets)
    {
        double deviation = (0.3 * resolution.HopSeconds) + (rise.WidthSeconds * (0.1 + (2 / rise.Z)));
        double logOdds = OnsetLogOdds(onsets, rise.Seconds) - (PrecedenceWeight * Preceded(rise, rises));
        return new Arrival(
            microphone, rise.Seconds * site.SpeedOfSound, deviation * site.SpeedOfSound, logOdds, IsCoherent: false);
    }

    private Arrival FromWaveform(int microphone, Peak match, List<Peak> matches, OnsetMatch onsets)
    {
        double deviation = match.WidthSeconds * 2 / match.Z;

        // A held sound's template holds the anchor's echoes too, and those match before the true lag, so coming first says less.
        double precedence = 0.5 * (1 + onsets.Share) * PrecedenceWeight * Preceded(match, matches);
        double logOdds = OnsetLogOdds(onsets, match.Seconds) + LogOdds(WaveformWeight, match.Z) - precedence;
        return new Arrival(
            microphone, match.Seconds * site.SpeedOfSound, deviation * site.SpeedOfSound, logOdds, IsCoherent: true);
    }

    private FirstBreak? BreakNear(int microphone, Template template, double lagMetres)
    {
        double frame = template.Onset + (lagMetres / site.SpeedOfSound / resolution.HopSeconds);
        return FirstBreak.Near(block, microphone, frame, resolution, resolution.BandOf(template.Bands[0]).LowHz);
    }

    /// <summary>An onset timed by its first break, if it and the anchor's have one.</summary>
    private Arrival? Sharpen(Arrival onset, Template template, FirstBreak? anchorBreak)
    {
        double metresPerSample = site.SpeedOfSound / resolution.SampleRate;
        return anchorBreak is { } zero && onset.LogOdds > 0 && BreakNear(onset.Microphone, template, onset.LagMetres) is { } own
            ? onset with
            {
                LagMetres = (own.Sample - zero.Sample) * metresPerSample,
                DeviationMetres = double.Hypot(own.DeviationSamples, zero.DeviationSamples) * metresPerSample,
            }
            : null;
    }

    private bool Contradicts(Arrival sharp, Arrival match) => Math.Abs(match.LagMetres - sharp.LagMetres) is var apart
        && apart > 3 * sharp.DeviationMetres && apart < 0.3 * resolution.MemorySeconds * site.SpeedOfSound;

    /// <summary>Limits the log odds of one microphone's arrivals, and shares them out among rivals.</summary>
    private Arrival[] Weigh(Arrival[] all)
    {
        if (all.Length == 0)
        {
            return all;
        }

        double Variance(Arrival arrival) => Fix.VarianceOf(site, arrival, site.ApertureMetres / 2);
        Arrival best = all.MaxBy(arrival => arrival.LogOdds);

        // Where a microphone hears many such sounds, one of them fits any place by chance.
        double clutter = Math.Log(1 + all
            .Where(other => Math.Pow(other.LagMetres - best.LagMetres, 2) > 25 * (Variance(other) + Variance(best)))
            .Where(other => !other.IsCoherent)
            .Sum(other => Math.Exp(RivalShare * (other.LogOdds - best.LogOdds))));
        Arrival Limited(Arrival arrival)
        {
            double vagueness = Math.Clamp(0.5 * Math.Log(Variance(arrival) / Variance(best)), 0, MostVagueness);
            double lead = RivalShare * (best.LogOdds - arrival.LogOdds);
            return arrival with { LogOdds = Math.Min(arrival.LogOdds, MostLogOdds) - lead - vagueness - clutter };
        }

        return [.. all.Select(Limited).Where(arrival => arrival.LogOdds > 0)];
    }

    /// <summary>From 0 to 1: how strong a peak there is shortly before this one, of which this may be an echo.</summary>
    private double Preceded(Peak peak, List<Peak> peaks) => peaks
        .Where(earlier => earlier.Seconds < peak.Seconds && earlier.Seconds > peak.Seconds - resolution.MemorySeconds)
        .Select(earlier => Math.Min(1, Math.Pow(earlier.Height / peak.Height, 2)))
        .DefaultIfEmpty()
        .Max();
}
