namespace Wav2Pos.Frames;

/// <summary>The level of a typical microphone, whatever the others do: most may be dead, and one may be knocked.</summary>
internal static class LiveLevel
{
    /// <summary>A microphone this far under the others (60 dB) carries only its converter's noise.</summary>
    public const float DeadRatio = 1e-3f;

    /// <summary>The median of the levels that are not dead beside the second highest. It sorts them.</summary>
    public static float Of(Span<float> levels)
    {
        levels.Sort();
        float yardstick = levels.Length > 1 && levels[^2] > 0 ? levels[^2] : levels[^1];
        int firstLive = 0;
        while (levels[firstLive] < DeadRatio * yardstick)
        {
            firstLive++;
        }

        return levels[(firstLive + levels.Length) / 2];
    }
}
