namespace Wav2Pos.Events;

/// <summary>
/// Tells echoes from new sounds. An echo has travelled further than the sound itself, so it is weaker by at least the ratio of
/// the two ways. A second shot of a burst is not.
/// </summary>
internal sealed class EchoTest(Block block, Site site, Resolution resolution)
{
    /// <summary>How far above that bound a sound must be, since echoes add up, and the direct way may be shadowed.</summary>
    private const double MarginDb = 4;

    /// <summary>The same within the onsets' memory, when a shadowed sound is often outdone by its first echo.</summary>
    private const double EarlyMarginDb = 12;

    /// <summary>
    /// A sound that repeats an earlier one from the same place may be this much weaker than it, whatever the bound.
    /// </summary>
    private const double RepeatDb = -7;

    /// <summary>An onset with less than this share of a sound's strength, soon after it, is its reverberation.</summary>
    private const double RippleShare = 0.1;

    /// <summary>Echoes are over after this many lengths of the onsets' memory: 3 s for sounds that people hear.</summary>
    private const int EchoMemories = 30;

    /// <summary>Whether a sound is an echo by its level at its anchor alone, which saves locating it.</summary>
    public bool IsEcho(Template template, IReadOnlyList<Sound> others) =>
        others.Any(earlier => IsRipple(template, earlier))
        || (others.Any(earlier => MayEcho(template, template.Anchor, template.Onset, earlier, MarginDb))
            && !others.Any(earlier => IsAsLoud(template, template.Anchor, template.Onset, earlier)));

    /// <summary>Whether it could be one at half or more of the microphones that heard it.</summary>
    public bool IsEcho(Sound sound, IReadOnlyList<Sound> others)
    {
        int[] used = [.. sound.Fix.Arrivals.Select(arrival => arrival.Microphone)];
        bool AtHalf(Func<int, double, bool> holds) => 2 * used.Count(one => holds(one, sound.ArrivalAt(one))) >= used.Length;
        bool Repeats(Sound other) => Sound.AreAtOnePlace(sound, other)
            && AtHalf((microphone, frame) => IsAsLoud(sound.Template, microphone, frame, other));
        bool Echoes(Sound earlier, int microphone, double frame) =>
            MayEcho(sound.Template, microphone, frame, earlier, EarlyMarginDb);
        bool EchoesAtOnce(Sound earlier) => AtHalf((microphone, frame) =>
            frame - earlier.ArrivalAt(microphone) < resolution.MemoryFrames / 2 && Echoes(earlier, microphone, frame));
        return others.Any(EchoesAtOnce)
            || (AtHalf((microphone, frame) => others.Any(earlier => Echoes(earlier, microphone, frame))) && !others.Any(Repeats));
    }

    /// <summary>Reverberation does not fall off with distance, but it only ripples, where a new sound would jump.</summary>
    private bool IsRipple(Template template, Sound earlier) =>
        template.Onset - earlier.ArrivalAt(template.Anchor) is var later && later >= 0
        && later < earlier.Length + (2 * resolution.MemoryFrames)
        && template.Strength < RippleShare * earlier.Template.Strength
        && template.Bands.Intersect(earlier.Template.Bands).Any();

    private bool IsRecent(int framesLater) => framesLater >= 0 && framesLater < EchoMemories * resolution.MemoryFrames;

    private int SpanOf(Template template) => Math.Clamp(template.Length, 4, resolution.MemoryFrames);

    private bool IsAsLoud(Template template, int microphone, double frame, Sound earlier)
    {
        int later = (int)(frame - earlier.ArrivalAt(microphone)), span = SpanOf(template);
        return IsRecent(later) && later > span
            && DbOver(template, microphone, frame, earlier, Math.Clamp((int)earlier.Length, span, later - 1)) > RepeatDb;
    }

    private bool MayEcho(Template template, int microphone, double frame, Sound earlier, double earlyMarginDb)
    {
        int later = (int)(frame - earlier.ArrivalAt(microphone));
        if (!IsRecent(later))
        {
            return false;
        }

        // The range of a distant sound is unknown, and its echoes come from near the array.
        double range = Math.Min(earlier.Fix.Range(microphone), 2 * site.RadiusMetres);
        double spreadingDb = 20 * Math.Log10(1 + (later / earlier.FramesPerMetre / range));
        int frames = Math.Clamp(later - 1, 1, (int)earlier.Length + (2 * resolution.MemoryFrames));
        double marginDb = later < resolution.MemoryFrames ? earlyMarginDb : MarginDb;
        return DbOver(template, microphone, frame, earlier, frames) + spreadingDb < marginDb;
    }

    /// <summary>
    /// A sound's level over that of an earlier one's first frames. Only its own bands count, so another kind is not masked.
    /// </summary>
    private double DbOver(Template template, int microphone, double frame, Sound earlier, int earlierFrames)
    {
        OnsetMap map = block.Maps[microphone];
        double level = map.PeakLevel(template.Bands, (int)frame - 1, SpanOf(template) + 1);
        return 10 * Math.Log10(level / map.PeakLevel(template.Bands, (int)earlier.ArrivalAt(microphone) - 1, earlierFrames + 1));
    }
}
