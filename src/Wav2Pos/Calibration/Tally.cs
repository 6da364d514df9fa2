using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

internal static class Tally
{
    /// <summary>
    /// Neighbouring frames overlap, and share the room's echoes, so they are pooled before they count as independent.
    /// </summary>
    private const int FramesPerBlock = 3;

    public static double Median(IEnumerable<double> values) => Statistics.Quantile(values, 0.5);

    /// <summary>Axis by axis.</summary>
    public static Point3 Median(Point3[] points) =>
        new(Median(points.Select(at => at.X)), Median(points.Select(at => at.Y)), Median(points.Select(at => at.Z)));

    public static Point3 Mean(IEnumerable<Point3> points) => points.Aggregate((a, b) => a + b) / points.Count();

    /// <summary>The mean of a value per frame, and its standard error.</summary>
    public static (double Mean, double Error) OverFrames(IEnumerable<double> values)
    {
        double[] all = [.. values];
        double mean = all.Average();
        double[] deviations = [.. all.Chunk(FramesPerBlock).Select(block => block.Sum() - (mean * block.Length))];
        double variance = deviations.Sum(deviation => deviation * deviation) * deviations.Length / (deviations.Length - 1);
        return (mean, deviations.Length > 1 ? Math.Sqrt(variance) / all.Length : double.PositiveInfinity);
    }

    /// <summary>At most so many items, evenly spread.</summary>
    public static T[] Spread<T>(IReadOnlyList<T> items, int most) =>
        items.Count <= most
            ? [.. items] : [.. Enumerable.Range(0, most).Select(n => items[(int)((n + 0.5) * items.Count / most)])];
}
