namespace Wav2Pos.Benchmarks;

/// <summary>Prints Markdown tables as their rows are measured.</summary>
internal static class Table
{
    public static void Header(params IEnumerable<string> titles)
    {
        Console.WriteLine();
        Row(titles);
        Row(titles.Select(_ => "---"));
    }

    public static void Row(params IEnumerable<string> cells) => Console.WriteLine($"| {string.Join(" | ", cells)} |");

    /// <summary>The mean of one value per scene, in centimetres, with the half width of its 95 % interval.</summary>
    public static string Centimetres(IEnumerable<double> metres)
    {
        double[] values = [.. metres.Select(value => 100 * value)];
        double mean = values.Average();
        double variance = values.Sum(value => (value - mean) * (value - mean)) / Math.Max(1, values.Length - 1);
        return $"{mean:0.0} ± {1.96 * Math.Sqrt(variance / values.Length):0.0}";
    }
}
