namespace Wav2Pos.Dsp;

internal static class Statistics
{
    /// <summary>Interpolates between the two nearest values. NaN if there are none.</summary>
    public static double Quantile(IEnumerable<double> values, double share)
    {
        double[] sorted = [.. values.Order()];
        double place = share * (sorted.Length - 1);
        return sorted.Length == 0 ? double.NaN : double.Lerp(sorted[(int)place], sorted[(int)Math.Ceiling(place)], place % 1);
    }
}
