using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>What a site model is denied in training, which decides the setups that it can serve.</summary>
public enum Masking
{
    /// <summary>Only the source's audio and position. The model needs every microphone, measured.</summary>
    Fixed,

    /// <summary>
    /// The paper's. Some microphones lose their audio and others their position, up to 3 of 11 each, so that at least 5 keep
    /// both. The source's audio is masked half the time.
    /// </summary>
    Random,

    /// <summary>The same rules, but half the batches keep every microphone, and the others go down to 5 in any way.</summary>
    Wide,
}

internal static class MaskDraw
{
    /// <summary>Four delays fix a position.</summary>
    public const int LeastComplete = 5;

    /// <summary>Masks of one shape, for examples like this one. Each hides other microphones.</summary>
    public static Mask[] Draw(this Masking masking, Clip clip, int count, Random random)
    {
        int microphones = clip.Microphones.Length;
        int spare = masking == Masking.Fixed ? 0 : Math.Max(0, microphones - LeastComplete);
        int unmeasured, unheard, absent = 0;
        if (masking == Masking.Wide)
        {
            int masked = spare == 0 || random.Chance(0.5) ? 0 : 1 + random.Next(spare);
            unmeasured = random.Chance(0.5) ? 0 : Math.Min(masked, 1 + random.Next(spare + 1));
            (unheard, absent) = unmeasured == 0 ? (masked, 0) : (0, masked - unmeasured);
        }
        else
        {
            unmeasured = random.Next(((spare + 1) / 2) + 1);
            unheard = Math.Min(spare - unmeasured, random.Next(((spare + 1) / 2) + 1));
        }

        bool sourceAudio = masking != Masking.Fixed && clip.HasSourceAudio && random.Chance(0.5);
        int complete = microphones - unmeasured - unheard - absent;
        int[] rows = [.. Enumerable.Range(1, microphones)];
        return [.. Enumerable.Range(0, count).Select(_ =>
        {
            random.Shuffle(rows);
            return new Mask(
                rows[..complete], rows[complete..(complete + unmeasured)], rows[(microphones - unheard)..], sourceAudio);
        })];
    }
}
