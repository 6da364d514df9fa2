using Wav2Pos.Dsp;

namespace Wav2Pos.Evaluation;

/// <summary>A measured value with its 95 % confidence interval, whose ends are NaN where the data are too few for one.</summary>
/// <param name="Value">As measured.</param>
/// <param name="Low">The lower end of the interval.</param>
/// <param name="High">The upper end.</param>
public readonly record struct Estimate(double Value, double Low, double High);

/// <summary>
/// Intervals for a mean over instants. Neighbouring instants share a frame, a place and a sound, so they are drawn together:
/// as whole takes where there are enough of those, and otherwise as blocks of time.
/// </summary>
internal static class Bootstrap
{
    private const int Resamples = 2000;
    private const int EnoughTakes = 10;
    private const int EnoughBlocks = 3;
    private const double BlockSeconds = 2;

    public static Estimate Mean(IEnumerable<IEnumerable<(double Seconds, double Value)>> takes)
    {
        (double Seconds, double Value)[][] scored = [.. takes.Select(take => take.ToArray()).Where(take => take.Length > 0)];
        (double Sum, int Count)[] blocks =
        [
            .. from take in scored
               from block in take.GroupBy(at => scored.Length >= EnoughTakes ? 0 : Math.Floor(at.Seconds / BlockSeconds))
               select (block.Sum(at => at.Value), block.Count()),
        ];
        static double MeanOf((double Sum, int Count)[] drawn) =>
            drawn.Sum(block => block.Sum) / drawn.Sum(block => (double)block.Count);
        var random = new Random(1);
        double[] means = [.. Enumerable.Range(0, blocks.Length >= EnoughBlocks ? Resamples : 0)
            .Select(_ => MeanOf(random.GetItems(blocks, blocks.Length)))];
        return new Estimate(MeanOf(blocks), Statistics.Quantile(means, 0.025), Statistics.Quantile(means, 0.975));
    }
}
