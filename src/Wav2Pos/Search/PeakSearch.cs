using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Geometry;

namespace Wav2Pos.Search;

/// <summary>
/// Finds the best distinct peaks of the pairs' summed scores: over a coarse grid first, then halving the best cells
/// until they are small enough to climb from. One instance per thread.
/// </summary>
internal sealed class PeakSearch
{
    /// <summary>Cells times pairs, so a small array, whose peaks stand out less, gets a finer search at the same cost.</summary>
    public const int CoarseLookups = 160_000, BeamLookups = 6_000;

    private const double FinestCellMetres = 0.07;
    private const double DistinctMetres = 0.2;

    /// <summary>Peaks within this squared Mahalanobis distance are one ridge, as along the range of a compact array.</summary>
    private const double SameRidge = 9;

    private readonly Rig rig;
    private readonly PeakClimber climber;
    private readonly ScorePyramid pyramid;
    private readonly Cells coarse;
    private readonly int[] coarsePlaces;
    private readonly Cells[] fine;
    private readonly int[] finePlaces;
    private readonly float[] sums;
    private readonly int[] beam;
    private readonly float[] beamOrder;
    private readonly DelayScores unexplained;

    public PeakSearch(Rig rig)
    {
        this.rig = rig;
        int pairCount = rig.Layout.Pairs.Length;
        climber = new PeakClimber(rig);
        coarse = Cells.Filling(rig.Bounds, Math.Clamp(CoarseLookups / pairCount, 3000, 30_000), FinestCellMetres);
        beam = new int[Math.Clamp(BeamLookups / pairCount, 64, 400)];
        beamOrder = new float[beam.Length];
        fine = [new Cells(8 * beam.Length), new Cells(8 * beam.Length)];
        sums = new float[Math.Max(coarse.X.Length, fine[0].X.Length)];
        finePlaces = new int[fine[0].X.Length * pairCount];
        coarsePlaces = new int[coarse.X.Length * pairCount];
        pyramid = new ScorePyramid(rig, coarse.Size);
        pyramid.Address(coarse, coarsePlaces);
        unexplained = new DelayScores(rig.Layout);
    }

    /// <summary>Few microphones need more proposals for the truth to be among them, and each costs less.</summary>
    public static int ProposalsFor(Rig rig) => rig.Positions.Length <= 6 ? 12 : rig.Positions.Length <= 8 ? 8 : 6;

    /// <summary>Fills the list with proposals, strongest first, that have no odds yet.</summary>
    public void Find(DelayScores scores, int sources, List<Proposal> found)
    {
        // The ridges of a loud source would crowd a quiet one out of the beam, so each round removes the best one's delays.
        found.Clear();
        scores.Values.CopyTo(unexplained.Values, 0);
        Span<double> arrivals = stackalloc double[rig.ChannelCount];
        int perRound = Math.Max(5, ProposalsFor(rig) / sources);
        for (int round = 0, first = 0; round < sources; round++, first = found.Count)
        {
            Descend(scores, found, first + perRound);
            if (round + 1 < sources && first < found.Count)
            {
                rig.Arrivals(found[first].Position, arrivals);
                unexplained.RemovePeak(arrivals);
            }
        }

        found.Sort(static (a, b) => b.Strength.CompareTo(a.Strength));
    }

    private static bool IsKnown(List<Proposal> found, Point3 position)
    {
        foreach (Proposal known in found)
        {
            if (known.Position.DistanceTo(position) < DistinctMetres
                || known.Covariance.Inverse().Form(position - known.Position) < SameRidge)
            {
                return true;
            }
        }

        return false;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int CountAbove(ReadOnlySpan<float> values, float threshold)
    {
        Vector<int> count = default;
        for (int start = 0; start < values.Length; start += Vector<float>.Count)
        {
            count -= Vector.GreaterThan(new Vector<float>(values[start..]), new Vector<float>(threshold));
        }

        return Vector.Sum(count);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Descend(DelayScores scores, List<Proposal> found, int wanted)
    {
        pyramid.Build(unexplained);
        Cells cells = coarse;
        int kept = KeepBest(coarsePlaces, cells.Count);
        for (int depth = 0; cells.LongestSide > FinestCellMetres; depth++)
        {
            fine[depth % 2].Split(cells, beam.AsSpan(0, kept));
            cells = fine[depth % 2];
            pyramid.Address(cells, finePlaces);
            kept = KeepBest(finePlaces, cells.Count);
        }

        beamOrder.AsSpan(0, kept).Sort(beam.AsSpan(0, kept));
        for (int rank = 0, climbs = 2 * wanted; rank < kept && found.Count < wanted && climbs > 0; rank++)
        {
            Point3 start = rig.Shape.Fold(cells[beam[rank]]);
            if (!IsKnown(found, start))
            {
                climbs--;
                if (climber.Climb(scores, start) is var peak && !IsKnown(found, peak.Position))
                {
                    found.Add(peak);
                }
            }
        }
    }

    /// <summary>Scores cells and puts the best in the beam. Bisecting for a threshold is quicker than sorting.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private int KeepBest(int[] places, int cellCount)
    {
        pyramid.Sum(places, cellCount, sums);
        Span<float> padded = sums.AsSpan(0, Cells.Padded(cellCount));
        float low = TensorPrimitives.Min(padded[..cellCount]) - 1, high = TensorPrimitives.Max(padded[..cellCount]);
        padded[cellCount..].Fill(low);
        for (int step = 0; step < 14; step++)
        {
            float middle = (low + high) / 2;
            (low, high) = CountAbove(padded, middle) > beam.Length ? (middle, high) : (low, middle);
        }

        // Only a tie, such as scores that are all 0, leaves nothing above the threshold.
        float threshold = CountAbove(padded, high) > 0 ? high : low;
        int kept = 0;
        for (int cell = 0; cell < cellCount && kept < beam.Length; cell++)
        {
            if (padded[cell] > threshold)
            {
                beamOrder[kept] = -padded[cell];
                beam[kept++] = cell;
            }
        }

        return kept;
    }
}
