namespace Wav2Pos.Events;

/// <summary>
/// Joins the parts of a call. Sounds from one place are one if the pause between them is shorter than they are.
/// </summary>
internal sealed class Syllables(Block block, Site site, Resolution resolution)
{
    /// <summary>A pause may be this much longer, as lengths are measured only to a few frames.</summary>
    private const int SlackFrames = 6;

    private readonly Lengths lengths = new(block, resolution);

    public List<Sound> Join(IEnumerable<Sound> parts)
    {
        List<Sound> joined = [];
        foreach (Sound next in parts.OrderBy(part => part.FirstArrival))
        {
            int index = joined.FindLastIndex(earlier => Continues(earlier, next));
            if (index < 0)
            {
                joined.Add(next);
            }
            else
            {
                joined[index] = Sound.Join(joined[index], next);
            }
        }

        return joined;
    }

    private bool Continues(Sound earlier, Sound next)
    {
        double gap = next.Onset - (earlier.ArrivalAt(next.Template.Anchor) + DryLength(earlier));
        if (gap >= 2 * resolution.MemoryFrames || !Sound.AreAtOnePlace(earlier, next))
        {
            return false;
        }

        // The gap may hold a syllable that the one before has masked. Indoors, what fills it is reverberation.
        double pause = site.IsOutdoors ? Math.Min(gap, lengths.QuietBetween(earlier, next)) : gap;
        return pause < SlackFrames + Math.Max(DryLength(earlier), DryLength(next));
    }

    /// <summary>Indoors, a sound that rises only briefly is over by then, however long the room rings.</summary>
    private double DryLength(Sound sound) =>
        !site.IsOutdoors && sound.Parts == 1 && sound.Template.Length < resolution.MemoryFrames / 2
            ? Math.Min(sound.Length, sound.Template.Length)
            : sound.Length;
}
