namespace Wav2Pos.Events;

/// <summary>
/// Finds the separate sounds of a block, clearest onset first. Each one that is located is erased from every microphone's map,
/// so it is neither found again nor taken for a part of its neighbours.
/// </summary>
internal sealed class SoundFinder(Block block, Site site, Resolution resolution)
{
    /// <summary>
    /// The strength that an onset needs at its clearest microphone. Fainter ones are mostly insects and leaves.
    /// </summary>
    private const float LeastStrength = 2;

    /// <summary>An onset is the strongest within this many frames each way.</summary>
    private const int PeakFrames = 6;

    private const int MostNeighbours = 3;

    /// <summary>A fix is far surer than another if its radius is under this share, and it loses at most these log odds.</summary>
    private const double FarSurerShare = 0.75, LostLogOdds = 2;

    /// <summary>A fix is poor if its radius is this many times the RMS error that the geometry alone would give.</summary>
    private readonly double poorFactor = site.IsOutdoors ? 3 : 2.5;

    private readonly SoundLocator locator = new(block, site, resolution);
    private readonly EchoTest echoes = new(block, site, resolution);
    private readonly Syllables syllables = new(block, site, resolution);
    private readonly List<(Template Template, DropReason Reason)> failed = [];

    public Findings Find()
    {
        failed.Clear();
        List<Sound> sounds = syllables.Join(WithoutEchoes(LocateOnsets()));

        // A sound that failed from one anchor may have been located from another.
        failed.RemoveAll(one => sounds.Any(sound => Covers(sound, one.Template)));

        // Where most sounds fit no place, the rig is wrong, and a fit that is not clean is chance.
        if (failed.Count(one => one.Reason == DropReason.NoFit) > sounds.Count)
        {
            Sound[] doubtful = [.. sounds.Where(sound => sound.Dissenters > 0 || !sound.Fix.IsClean)];
            failed.AddRange(doubtful.Select(sound => (sound.Template, DropReason.NoFit)));
            sounds.RemoveAll(doubtful.Contains);
        }

        return new Findings(sounds, [.. failed.Select(one => ((double)one.Template.Onset, one.Reason))]);
    }

    private List<Sound> LocateOnsets()
    {
        List<Sound> sounds = [];
        foreach ((int anchor, int frame, _) in Onsets().OrderByDescending(onset => onset.Strength))
        {
            if (Template.Around(block.Maps[anchor], anchor, frame, resolution) is not { } template
                || echoes.IsEcho(template, sounds))
            {
                continue;
            }

            Sound[] neighbours = [.. sounds.OrderBy(other => Math.Abs(other.ArrivalAt(anchor) - frame)).Take(MostNeighbours)];
            Sound? sound = locator.Locate(template, block.Usable, neighbours, out DropReason reason);
            if (sound is not null && !echoes.IsEcho(sound, sounds))
            {
                sounds.Add(Reanchor(sound, neighbours));
                Erase(sounds[^1]);
            }
            else if (!failed.Any(other => MayBeOneSound(other.Template, template)))
            {
                failed.Add((template, sound is null ? reason : DropReason.Echo));
            }
        }

        return sounds;
    }

    /// <summary>Tests again in order of time, since an echo may have had a clearer onset than its sound.</summary>
    private List<Sound> WithoutEchoes(List<Sound> sounds)
    {
        List<Sound> kept = [];
        foreach (Sound sound in sounds.OrderBy(sound => sound.FirstArrival))
        {
            // A fix without a spare microphone falls with the sound that vouched for it.
            bool isUnchecked = sound is { Fix.Spare: 0, Repeated: { } voucher }
                && echoes.IsEcho(voucher, sounds.FindAll(other => other != voucher));
            if (isUnchecked || echoes.IsEcho(sound, kept))
            {
                failed.Add((sound.Template, DropReason.Echo));
            }
            else
            {
                kept.Add(sound);
            }
        }

        return kept;
    }

    /// <summary>
    /// An anchor beside a wall hears echoes within the sound itself, so if the fix is poor the nearest other one is tried. In a
    /// room two more are, as one without early echoes makes the waveforms agree. That is far surer than onsets, but no likelier.
    /// </summary>
    private Sound Reanchor(Sound sound, Sound[] neighbours)
    {
        int first = sound.Template.Anchor;
        IEnumerable<Arrival> others = sound.Fix.Arrivals.Where(used => used.Microphone != first).OrderBy(used => used.LagMetres);
        foreach ((int rank, Arrival next) in others.Take(site.IsOutdoors ? 1 : 3).Index())
        {
            if (sound.UncertaintyMetres < poorFactor * Math.Sqrt(sound.Fix.Ideal().Covariance.Trace))
            {
                break;
            }

            if (LocateFrom(next.Microphone, sound, neighbours) is { } other)
            {
                (double share, double gain) = (other.UncertaintyMetres / sound.UncertaintyMetres, other.LogOdds - sound.LogOdds);
                bool isBetter = rank == 0 && share < 1 && gain > 0;
                bool isFarSurer = !site.IsOutdoors && share < FarSurerShare && gain > -LostLogOdds;
                sound = isBetter || isFarSurer ? other : sound;
            }
        }

        return sound;
    }

    /// <summary>The same sound as it is located from another anchor, or null if that finds none or a different one.</summary>
    private Sound? LocateFrom(int anchor, Sound sound, Sound[] neighbours)
    {
        OnsetMap map = block.Maps[anchor];
        int peak = Enumerable.Range((int)sound.ArrivalAt(anchor) - 1, PeakFrames)
            .Select(frame => Math.Clamp(frame, 0, map.FrameCount - 1))
            .MaxBy(frame => map.Strength[frame]);
        var template = Template.Around(map, anchor, peak, resolution);
        Sound? other = template is null ? null : locator.Locate(template, block.Usable, neighbours, out _);
        return other is not null && Math.Abs(other.ArrivalAt(anchor) - sound.ArrivalAt(anchor)) < PeakFrames ? other : null;
    }

    private bool Covers(Sound sound, Template template) =>
        template.Onset - sound.ArrivalAt(template.Anchor) is var after
        && after > -PeakFrames - template.Length && after < sound.Length + resolution.MemoryFrames;

    private bool MayBeOneSound(Template one, Template other) => Math.Abs(one.Onset - other.Onset)
        < resolution.MemoryFrames + resolution.Frames(site.ReachMetres(one.Anchor, other.Anchor) / site.SpeedOfSound);

    private List<(int Anchor, int Frame, float Strength)> Onsets()
    {
        List<(int, int, float)> onsets = [];
        foreach (int microphone in block.Usable)
        {
            ReadOnlySpan<float> strength = block.Maps[microphone].Strength;
            for (int frame = PeakFrames; frame < strength.Length - PeakFrames; frame++)
            {
                if (strength[frame] > LeastStrength
                    && !strength.Slice(frame - PeakFrames, (2 * PeakFrames) + 1).ContainsAnyExceptInRange(0, strength[frame]))
                {
                    onsets.Add((microphone, frame, strength[frame]));
                }
            }
        }

        return onsets;
    }

    private void Erase(Sound sound)
    {
        Template template = sound.Template;
        foreach ((int microphone, OnsetMap map) in block.Maps.Index())
        {
            int first = (int)Math.Round(sound.ArrivalAt(microphone)) - (template.Onset - template.First);
            map.Erase(template.Bands[0] - 2, template.Bands[^1] + 2, first - 3, first + template.Length + 3);
        }
    }
}
