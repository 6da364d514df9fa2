namespace Wav2Pos.Events;

/// <summary>Why a sound was given no position.</summary>
public enum DropReason
{
    /// <summary>Too few microphones heard it to fix a position and check it.</summary>
    TooFewMicrophones,

    /// <summary>Enough microphones heard something, but their arrival times fit no place.</summary>
    NoFit,

    /// <summary>Different choices of arrivals fit places far apart about equally well.</summary>
    Ambiguous,

    /// <summary>It is no louder than an echo of an earlier sound could be.</summary>
    Echo,

    /// <summary>It is a detection at a time, or in a band, that the audio does not hold.</summary>
    NoAudio,
}

/// <summary>Counts the sounds that got no position. <see cref="EventOptions.Dropped"/> tells of each.</summary>
public sealed class DropTally
{
    private readonly long[] counts = new long[Enum.GetValues<DropReason>().Length];

    /// <summary>How many were dropped in all.</summary>
    public long Total => counts.Sum();

    /// <summary>How many were dropped for a reason.</summary>
    public long this[DropReason reason] => counts[(int)reason];

    /// <summary>Counts one.</summary>
    public void Add(DropReason reason) => counts[(int)reason]++;

    /// <summary>The counts in words, as in "3 heard by too few microphones, 1 taken for an echo".</summary>
    public override string ToString() => string.Join(
        ", ", Enum.GetValues<DropReason>().Where(reason => this[reason] > 0).Select(reason => $"{this[reason]} {Words(reason)}"));

    private static string Words(DropReason reason) => reason switch
    {
        DropReason.TooFewMicrophones => "heard by too few microphones",
        DropReason.NoFit => "with arrival times that fit no place",
        DropReason.Ambiguous => "with arrivals that fit several places",
        DropReason.Echo => "taken for an echo",
        _ => "outside the audio's time or band",
    };
}
