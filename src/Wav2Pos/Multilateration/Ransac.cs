using Wav2Pos.Geometry;

namespace Wav2Pos.Multilateration;

/// <summary>
/// The position that most pairs' candidate delays agree on, however wrong the others are. One instance per thread.
/// </summary>
internal sealed class Ransac(Rig rig)
{
    private const int Draws = 1000;
    private const int RefinementSteps = 6;

    /// <summary>
    /// Residuals are truncated here: three standard deviations of a range difference between taped microphones.
    /// </summary>
    private const double InlierMetres = 0.06;

    private readonly ChannelPair[] pairs = rig.Layout.Pairs;
    private readonly double[] arrivals = new double[rig.ChannelCount];
    private readonly double inlierSamples = InlierMetres * rig.SamplesPerMetre;

    /// <summary>[microphone]: the pairs that it is part of.</summary>
    private readonly int[][] pairsOf = [.. rig.Positions.Select((_, microphone) => rig.Layout.Pairs.Index()
        .Where(pair => pair.Item.First == microphone || pair.Item.Second == microphone).Select(pair => pair.Index).ToArray())];

    /// <returns>
    /// The position in the rig's coordinates, and its support: the pairs' count less their truncated squared residuals, each in
    /// units of the truncation. Null if no minimal set has a solution in the space to search.
    /// </returns>
    public (Point3 Position, double Support)? Solve(DelayCandidates candidates)
    {
        // The same draws for every frame, so that a result depends on nothing but its own frame.
        var random = new Random(1);
        Box allowed = rig.Bounds.Grow(0.3);
        Span<Constraint> set = stackalloc Constraint[3];
        Span<Point3> offsets = stackalloc Point3[2];
        (Point3 Position, double Support) best = default;
        for (int draw = 0; draw < Draws; draw++)
        {
            int reference = draw % rig.Positions.Length;
            int count = TryDraw(candidates, reference, random, set) ? MinimalSolver.Solve(set[0], set[1], set[2], offsets) : 0;
            foreach (Point3 offset in offsets[..count])
            {
                Point3 position = rig.Positions[reference] + offset;
                if (allowed.Contains(position) && Support(candidates, position) is var support && support > best.Support)
                {
                    best = (position, support);
                }
            }
        }

        if (best.Support == 0)
        {
            return null;
        }

        Point3 refined = rig.Shape.Fold(Refine(candidates, rig.Bounds.Clamp(best.Position)));
        return (refined, Support(candidates, refined));
    }

    /// <summary>Removes the candidates that a source at this position explains.</summary>
    public void RemoveInliers(DelayCandidates candidates, Point3 position)
    {
        rig.Arrivals(position, arrivals);
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            double expected = LagOf(pair);
            candidates[pair].RemoveAll(lag => Math.Abs(lag - expected) < inlierSamples);
        }
    }

    private bool TryDraw(DelayCandidates candidates, int reference, Random random, Span<Constraint> set)
    {
        Point3 origin = rig.Positions[reference];
        set[2] = Constraint.Height(rig.Bounds.Min.Z - origin.Z);
        Span<int> own = stackalloc int[pairsOf[reference].Length];
        pairsOf[reference].CopyTo(own);
        random.Shuffle(own);
        int needed = rig.Bounds.Size.Z == 0 ? 2 : 3, found = 0;
        for (int turn = 0; turn < own.Length && found < needed; turn++)
        {
            int pair = own[turn];
            if (candidates[pair] is [_, ..] lags)
            {
                // The lesser of two draws favours the stronger peaks.
                double metres = lags[Math.Min(random.Next(lags.Count), random.Next(lags.Count))] / rig.SamplesPerMetre;
                (int other, double further) = pairs[pair].First == reference
                    ? (pairs[pair].Second, -metres)
                    : (pairs[pair].First, metres);
                set[found++] = other < rig.Positions.Length
                    ? Constraint.RangeDifference(rig.Positions[other] - origin, further)
                    : Constraint.Range(-further);
            }
        }

        return found == needed;
    }

    private double Support(DelayCandidates candidates, Point3 position)
    {
        rig.Arrivals(position, arrivals);
        double support = 0;
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            double residual = candidates.Residual(pair, LagOf(pair)) / inlierSamples;
            support += Math.Max(0, 1 - (residual * residual));
        }

        return support;
    }

    /// <summary>Damped Gauss-Newton steps on the inliers, which are chosen afresh at each.</summary>
    private Point3 Refine(DelayCandidates candidates, Point3 position)
    {
        for (int step = 0; step < RefinementSteps; step++)
        {
            rig.Arrivals(position, arrivals);
            Matrix3 normal = Matrix3.Diagonal(0.01, 0.01, rig.Bounds.Size.Z == 0 ? 1e9 : 0.01);
            Point3 pull = default;
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                if (candidates.Residual(pair, LagOf(pair)) is var residual && Math.Abs(residual) < inlierSamples)
                {
                    Point3 slope = rig.Away(pairs[pair].First, position) - rig.Away(pairs[pair].Second, position);
                    normal += Matrix3.Outer(slope);
                    pull += slope * (residual / rig.SamplesPerMetre);
                }
            }

            position = rig.Bounds.Clamp(position + (normal.Inverse() * pull));
        }

        return position;
    }

    private double LagOf(int pair) => arrivals[pairs[pair].First] - arrivals[pairs[pair].Second];
}
