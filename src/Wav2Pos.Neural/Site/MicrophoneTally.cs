using Wav2Pos.Calibration;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Neural.Site;

/// <summary>What the frames of a recording say of a site model's unmeasured microphones. Threads may share it.</summary>
/// <remarks>
/// The microphone head does not see a microphone's own delays, so a small one cannot tell which is which. But a model that
/// knows its array knows which places are vacant, and the delays say at which of them a microphone stands.
/// </remarks>
internal sealed class MicrophoneTally(SiteSetup setup, double samplesPerMetre)
{
    /// <summary>A source that is 10 cm off moves a delay by up to this many lags.</summary>
    private const float LagTolerance = 9;

    /// <summary>Mean probabilities near the delays that a place predicts. Chance gives about 0.03.</summary>
    private const double LeastSupport = 0.05, ClearSupport = 0.2;

    /// <summary>A place at the same range from the source gets support too, so a clear one must lead by this factor.</summary>
    private const double ClearLead = 1.5;

    /// <summary>The least uncertainty of a place that is only the likeliest: the microphone may have been moved.</summary>
    private const double UnclearMetres = 1;

    private const double DistinctMetres = 0.01;

    private readonly Dictionary<int, Sums> byRow = [];

    /// <param name="example">Its peaks, if it has any, vote on the vacant places.</param>
    /// <param name="mask">What the network was told.</param>
    /// <param name="prediction">What it made of that.</param>
    public void Add(Example example, Mask mask, Prediction prediction)
    {
        double Arrival(Point3 at) => prediction.Source.DistanceTo(at) * samplesPerMetre;
        double Support(int row, Point3 place) => mask.Complete.Average(other => example.Peaks?.ProbabilityNear(
            row, other, Arrival(place) - Arrival(example.Clip.Microphones[other - 1]), LagTolerance) ?? 0);
        lock (byRow)
        {
            foreach ((int row, Point3 estimate) in mask.Unmeasured.Zip(prediction.Microphones))
            {
                Sums sums = byRow.GetValueOrDefault(row) ?? (byRow[row] = new Sums(setup.Vacant.Length));
                sums.Estimates.Add(estimate);
                sums.Weight += prediction.Confidence;
                foreach ((int index, Point3 place) in setup.Vacant.Index())
                {
                    sums.Support[index] += prediction.Confidence * Support(row, place);
                }
            }
        }
    }

    /// <summary>By row, in the user's coordinates. It lacks the rows that were never heard, or not told from another.</summary>
    public Dictionary<int, Placement> Place()
    {
        // The best supported go first. Only a clear one stops its place from being a rival for the others.
        Dictionary<int, Placement> placed = [];
        List<int> rivals = [.. Enumerable.Range(0, setup.Vacant.Length)], free = [.. rivals];
        foreach ((int row, Sums sums) in byRow.OrderByDescending(entry => entry.Value.Support.DefaultIfEmpty().Max()))
        {
            Placement found = Recognise(sums, free, rivals) ?? Regress(sums);
            found = found with { Position = found.Position + setup.Shift };
            if (placed.Values.All(other => other.Position.DistanceTo(found.Position) > DistinctMetres))
            {
                placed[row] = found;
            }
        }

        return placed;
    }

    private static double RootMeanSquare(IEnumerable<Point3> points, Point3 from) =>
        Math.Sqrt(points.Select(at => Math.Pow(at.DistanceTo(from), 2)).DefaultIfEmpty().Average());

    /// <summary>Takes the best of the free places off the lists, unless none fits.</summary>
    private Placement? Recognise(Sums sums, List<int> free, List<int> rivals)
    {
        double Support(int place) => sums.Support[place] / sums.Weight;
        if (!free.Exists(place => Support(place) > LeastSupport))
        {
            return null;
        }

        int best = free.MaxBy(Support);
        free.Remove(best);
        if (Support(best) < ClearSupport || rivals.Exists(place => place != best && ClearLead * Support(place) > Support(best)))
        {
            return new Placement(setup.Vacant[best], Math.Max(UnclearMetres, RootMeanSquare(setup.Vacant, setup.Vacant[best])));
        }

        rivals.Remove(best);
        return new Placement(setup.Vacant[best], SiteArray.ToleranceMetres);
    }

    /// <summary>
    /// The head's median. Frames can agree and all be wrong, so the uncertainty also covers every place that is vacant.
    /// </summary>
    private Placement Regress(Sums sums)
    {
        double Median(int axis) => Statistics.Quantile(sums.Estimates.Select(at => at[axis]), 0.5);
        var median = new Point3(Median(0), Median(1), Median(2));
        return new Placement(median, Math.Max(RootMeanSquare(sums.Estimates, median), RootMeanSquare(setup.Vacant, median)));
    }

    private sealed class Sums(int places)
    {
        public List<Point3> Estimates { get; } = [];

        /// <summary>[vacant place].</summary>
        public double[] Support { get; } = new double[places];

        public double Weight { get; set; }
    }
}
