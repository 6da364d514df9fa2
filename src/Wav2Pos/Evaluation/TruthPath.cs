using Wav2Pos.Geometry;

namespace Wav2Pos.Evaluation;

/// <summary>One source's position at any time, from its rows of a truth.</summary>
internal sealed class TruthPath
{
    /// <summary>Rows further apart than this have a gap between them, in which the source may have gone anywhere.</summary>
    private const double MaxStepSeconds = 0.25;

    private readonly TruthPoint[] rows;
    private readonly double[] times;

    public TruthPath(IEnumerable<TruthPoint> truth)
    {
        rows = [.. truth.OrderBy(row => row.TimeSeconds)];
        times = [.. rows.Select(row => row.TimeSeconds)];
    }

    public TruthPoint? At(double seconds)
    {
        int place = Array.BinarySearch(times, seconds), after = ~place;
        if (place >= 0)
        {
            return rows[place];
        }

        if (after == 0 || after == rows.Length || times[after] - times[after - 1] > MaxStepSeconds)
        {
            return null;
        }

        double share = (seconds - times[after - 1]) / (times[after] - times[after - 1]);
        return rows[share < 0.5 ? after - 1 : after] with
        {
            TimeSeconds = seconds,
            Position = Point3.Lerp(rows[after - 1].Position, rows[after].Position, share),
        };
    }
}
