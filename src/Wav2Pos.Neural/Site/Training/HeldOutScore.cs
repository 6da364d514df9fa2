using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>How well a network places the held-out frames, as columns of its log.</summary>
internal static class HeldOutScore
{
    private const string HitRate = "hit_rate";

    /// <summary>The mean error cut at 3 m, and the share within 30 cm. Empty if there are no examples.</summary>
    public static Dictionary<string, double> Of(IEnumerable<Example> examples, IEnumerable<Point3> found)
    {
        double[] errors =
            [.. examples.Zip(found, (example, at) => Math.Min(TrackScore.CutMetres, at.DistanceTo(example.Source)))];
        return errors.Length == 0 ? [] : new()
        {
            ["mae_cm"] = 100 * errors.Average(),
            [HitRate] = errors.Average(error => error < Odds.HitMetres ? 1 : 0),
        };
    }

    /// <summary>As a model's notes keep it.</summary>
    public static double? HitRateIn(Dictionary<string, double> score) =>
        score.TryGetValue(HitRate, out double rate) ? Math.Round(rate, 3) : null;
}
