namespace Wav2Pos.Events;

/// <summary>Measures how many frames sounds last, and the pauses between them.</summary>
internal sealed class Lengths(Block block, Resolution resolution)
{
    /// <summary>A sound lasts until it is 12 dB under its peak, or near the noise.</summary>
    private const float EndShare = 0.063f, EndLevel = 3;

    /// <summary>In lengths of the onsets' memory: how long a sound is followed after its last rise.</summary>
    private const int LongestTail = 20;

    /// <summary>Reverberation lengthens a sound, so the driest of the microphones that hear it well counts.</summary>
    public int Of(Sound sound)
    {
        Template template = sound.Template;
        if (template.RisingShare < 1)
        {
            return template.First + template.Length - template.Onset;
        }

        return sound.Fix.Arrivals.Select(arrival => Measure(sound, arrival.Microphone))
            .OrderByDescending(one => one.Peak)
            .Where((one, rank) => rank == 0 || (2 * rank < sound.Fix.Arrivals.Length && EndShare * one.Peak > EndLevel))
            .Min(one => one.Length);
    }

    /// <summary>The frames between two sounds that are quiet in all bands, at whichever of their anchors has more.</summary>
    public int QuietBetween(Sound earlier, Sound next)
    {
        int[] bands = resolution.BandsOf(null);
        int At(int microphone)
        {
            OnsetMap map = block.Maps[microphone];
            float PeakOf(Sound sound) => map.PeakLevel(bands, (int)sound.ArrivalAt(microphone), (int)sound.Length + 1);
            float least = LeastLevel(Math.Max(PeakOf(earlier), PeakOf(next)));
            int end = (int)earlier.ArrivalAt(microphone) + (int)earlier.Length;
            int gap = Math.Max(0, (int)next.ArrivalAt(microphone) - end);
            return Enumerable.Range(end, gap).Count(frame => map.Level(bands, frame) < least);
        }

        return Math.Max(At(earlier.Template.Anchor), At(next.Template.Anchor));
    }

    private static float LeastLevel(float peak) => Math.Max(EndShare * peak, EndLevel);

    private (float Peak, int Length) Measure(Sound sound, int microphone)
    {
        (OnsetMap map, Template template) = (block.Maps[microphone], sound.Template);
        int start = (int)Math.Round(sound.ArrivalAt(microphone));
        int rising = template.LastRise - template.Onset + 1, longest = rising + (LongestTail * resolution.MemoryFrames);
        float peak = map.PeakLevel(template.Bands, start, rising + 1);
        int length = 1;
        for (int frame = 0; frame < Math.Max(rising, length + 2) && frame < longest; frame++)
        {
            length = map.Level(template.Bands, start + frame) > LeastLevel(peak) ? frame + 1 : length;
        }

        return (peak, length);
    }
}
