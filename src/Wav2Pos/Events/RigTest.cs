namespace Wav2Pos.Events;

/// <summary>What the sounds of a block say about the microphones' positions and clocks.</summary>
/// <param name="IsInDoubt">Whether most sounds fit badly or not at all, even without the suspects.</param>
/// <param name="Suspects">The microphones that hear most sounds at the wrong time.</param>
internal sealed record RigTest(bool IsInDoubt, int[] Suspects)
{
    /// <summary>Fewer sounds than this prove nothing. They may be one burst, fired from behind a building.</summary>
    private const int FewestSounds = 4;

    /// <summary>With this many spare microphones, a fit is not luck.</summary>
    private const int SafeSpare = 3;

    public static RigTest Of(Findings findings)
    {
        List<Sound> sounds = findings.Sounds;
        int[] suspects =
        [
            .. from strays in sounds.SelectMany(sound => sound.Strays).CountBy(microphone => microphone)
               where strays.Value >= FewestSounds && strays.Value > sounds.Count(sound => sound.Fix.Uses(strays.Key))
               select strays.Key,
        ];
        bool Fits(Sound sound) => sound.Fix.IsClean && sound.Strays.All(suspects.Contains) && !suspects.Any(sound.Fix.Uses);
        int good = sounds.Count(Fits);
        int bad = sounds.Count - good + findings.Dropped.Count(dropped => dropped.Reason == DropReason.NoFit);
        return new RigTest(bad >= FewestSounds && bad > good, suspects);
    }

    /// <summary>
    /// A sound's radius rests on its own misfit. But with a wrong rig some sounds fit well by chance, far from where they were.
    /// So all are taken to be as badly timed as the worst, and one that few microphones check may be anywhere about the array.
    /// </summary>
    public IEnumerable<Sound> Widen(List<Sound> sounds, Site site)
    {
        double worst = IsInDoubt ? sounds.Select(sound => sound.Fix.Inflation).Append(1).Max() : 1;
        foreach (Sound sound in sounds)
        {
            double radius = sound.UncertaintyMetres * Math.Sqrt(Math.Max(1, worst / Math.Max(1, sound.Fix.Inflation)));
            bool mayBeLuck = sound.Fix.Spare < SafeSpare && (IsInDoubt || Suspects.Any(sound.Fix.Uses));
            yield return sound with { UncertaintyMetres = mayBeLuck ? Math.Max(radius, site.RadiusMetres) : radius };
        }
    }
}
