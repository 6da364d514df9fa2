using Wav2Pos.Delays;

namespace Wav2Pos.Multilateration;

/// <summary>For each pair of a layout, the few lags that may be its delay, strongest first.</summary>
internal sealed class DelayCandidates(int pairCount)
{
    private readonly List<double>[] lags = [.. Enumerable.Range(0, pairCount).Select(_ => new List<double>())];
    private readonly List<float> heights = [];

    /// <summary>In samples.</summary>
    public List<double> this[int pair] => lags[pair];

    /// <summary>Takes each pair's highest local maxima, placed between samples by a parabola.</summary>
    public void PickPeaks(DelayScores scores, int count)
    {
        for (int pair = 0; pair < lags.Length; pair++)
        {
            lags[pair].Clear();
            heights.Clear();
            ReadOnlySpan<float> row = scores.Row(pair);
            for (int n = 1; n < row.Length - 1; n++)
            {
                if (row[n] > row[n - 1] && row[n] >= row[n + 1] && (heights.Count < count || row[n] > heights[count - 1]))
                {
                    int rank = 0;
                    while (rank < heights.Count && heights[rank] >= row[n])
                    {
                        rank++;
                    }

                    double rise = row[n] - row[n - 1], fall = row[n] - row[n + 1];
                    heights.Insert(rank, row[n]);
                    lags[pair].Insert(rank, scores.Layout.Pairs[pair].MinLag + n + (0.5 * (rise - fall) / (rise + fall)));
                }
            }

            lags[pair].RemoveRange(Math.Min(count, heights.Count), Math.Max(0, heights.Count - count));
        }
    }

    /// <summary>The nearest candidate less this lag, or infinity if the pair has none.</summary>
    public double Residual(int pair, double lag)
    {
        double nearest = double.PositiveInfinity;
        foreach (double candidate in lags[pair])
        {
            nearest = Math.Abs(candidate - lag) < Math.Abs(nearest) ? candidate - lag : nearest;
        }

        return nearest;
    }
}
