namespace Wav2Pos.Neural.Site;

/// <summary>
/// What a network is told of an example. Microphones go by their rows, from 1. One that no list names is absent.
/// </summary>
/// <param name="Complete">Those with audio and position.</param>
/// <param name="Unmeasured">Those with audio alone, as in the paper's setup 2.</param>
/// <param name="Unheard">Those with a position alone.</param>
/// <param name="SourceAudio">Whether the emitted signal is given, as in the paper's setups b.</param>
internal sealed record Mask(int[] Complete, int[] Unmeasured, int[] Unheard, bool SourceAudio = false)
{
    /// <summary>Those with neither, as in the paper's setup 1. The decoder still gets mask tokens for them.</summary>
    public int[] Hidden { get; init; } = [];

    /// <summary>The example's rows in the order that the network gets them.</summary>
    public int[] Rows => [0, .. Complete, .. Unmeasured, .. Unheard, .. Hidden];

    /// <summary>Masks of one shape can share a batch, with no padding and no pair that goes unused.</summary>
    public (int Complete, int Unmeasured, int Unheard, int Hidden, bool SourceAudio) Shape =>
        (Complete.Length, Unmeasured.Length, Unheard.Length, Hidden.Length, SourceAudio);

    private int Heard => Complete.Length + Unmeasured.Length;

    /// <summary>Setup 1a with every microphone.</summary>
    public static Mask None(int microphones) => new([.. Enumerable.Range(1, microphones)], [], []);

    public bool HasAudioAt(int place) => place == 0 ? SourceAudio : place <= Heard;

    public bool HasPositionAt(int place) =>
        (place > 0 && place <= Complete.Length) || (place > Heard && place <= Heard + Unheard.Length);
}
