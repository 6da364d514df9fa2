namespace Wav2Pos.Events;

/// <summary>A peak in the match of a microphone with the anchor.</summary>
/// <param name="Seconds">Its lag.</param>
/// <param name="WidthSeconds">Half its width at 70 % of its height.</param>
/// <param name="Height">On any scale that is common to the peaks of one match.</param>
/// <param name="Z">Its height in units of what chance gives.</param>
internal readonly record struct Peak(double Seconds, double WidthSeconds, double Height, double Z)
{
    /// <summary>Measures the peak at an index of a curve whose first value has the lag given.</summary>
    public static Peak At(ReadOnlySpan<float> curve, int index, double firstSeconds, double stepSeconds, double z)
    {
        float before = curve[index - 1], height = curve[index], after = curve[index + 1];
        double offset = 0.5 * (after - before) / ((2 * height) - before - after);
        (int left, int right) = (index, index);
        while (left > 0 && curve[left - 1] > 0.7f * height)
        {
            left--;
        }

        while (right + 1 < curve.Length && curve[right + 1] > 0.7f * height)
        {
            right++;
        }

        return new Peak(firstSeconds + ((index + offset) * stepSeconds), 0.5 * (right - left + 1) * stepSeconds, height, z);
    }

    public static bool IsAt(ReadOnlySpan<float> curve, int index) =>
        curve[index] > curve[index - 1] && curve[index] >= curve[index + 1];

    /// <summary>The highest peaks, without the ripples on their flanks.</summary>
    public static List<Peak> Distinct(IEnumerable<Peak> peaks, int most)
    {
        List<Peak> kept = [];
        foreach (Peak peak in peaks.OrderByDescending(peak => peak.Height))
        {
            if (kept.Count < most && !kept.Any(higher => Math.Abs(higher.Seconds - peak.Seconds) < 1.5 * higher.WidthSeconds))
            {
                kept.Add(peak);
            }
        }

        return kept;
    }
}
