using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>Climbs the pairs' summed scores to the nearest peak, by damped Newton steps. One instance per thread.</summary>
internal sealed class PeakClimber(Rig rig)
{
    private const int MaxSteps = 7;
    private const double SettledMetres = 0.001;

    private readonly double[] arrivals = new double[rig.ChannelCount];
    private readonly Point3[] away = new Point3[rig.ChannelCount];

    public Proposal Climb(DelayScores scores, Point3 start)
    {
        Point3 best = start;
        (double height, Point3 step) = Survey(scores, best);
        for (int count = 0; count < MaxSteps && step.Length > SettledMetres; count++)
        {
            Point3 next = rig.Bounds.Clamp(best + step);
            (double nextHeight, Point3 nextStep) = Survey(scores, next);
            (best, height, step) = nextHeight > height ? (next, nextHeight, nextStep) : (best, height, step * 0.3);
        }

        best = rig.Shape.Fold(best);
        return new Proposal(best, rig.CovarianceAt(best), height / Math.Sqrt(rig.Layout.Pairs.Length));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Height, Point3 Step) Survey(DelayScores scores, Point3 position)
    {
        rig.Arrivals(position, arrivals);
        for (int channel = 0; channel < away.Length; channel++)
        {
            away[channel] = rig.Away(channel, position);
        }

        double height = 0;
        Point3 gradient = default;
        Matrix3 stiffness = default;
        ChannelPair[] pairs = rig.Layout.Pairs;
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            (int first, int second) = (pairs[pair].First, pairs[pair].Second);
            (float value, float slope, float curvature) = scores.At(pair, arrivals[first] - arrivals[second]);
            Point3 direction = away[first] - away[second];
            height += value;
            gradient += direction * slope;

            // Counting the slope too keeps a step to about a sample where the scores do not curve down yet.
            stiffness += Matrix3.Outer(direction) * Math.Max(-curvature, 0.5f * Math.Abs(slope));
        }

        Point3 size = rig.Bounds.Size;
        double damping = (1e-4 * stiffness.Trace) + 1e-9;
        double Held(double side) => side > 0 ? damping : 1e12 * damping;
        Point3 step = (stiffness + Matrix3.Diagonal(Held(size.X), Held(size.Y), Held(size.Z))).Inverse() * gradient;
        return (height, step / rig.SamplesPerMetre);
    }
}
