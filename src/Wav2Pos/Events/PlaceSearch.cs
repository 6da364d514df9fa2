using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Events;

/// <summary>
/// Finds places at which many microphones have an arrival: over a coarse grid first, then halving the best cells. Without given
/// bounds, all of space is squeezed into a ball, so that a cell far away spans no more lags than one amid the microphones.
/// </summary>
internal sealed class PlaceSearch
{
    private const int CoarseCells = 3000, BeamCells = 64, CellsPerChoice = 12, StartsPerDepth = 6;

    /// <summary>In apertures: the radius of the ball, and the size at which cells are small enough to climb from.</summary>
    private const double BallRadius = 1.25, FinestCell = 0.004;

    private readonly Site site;
    private readonly Cells coarse;
    private readonly Cells[] fine = [new Cells(8 * BeamCells), new Cells(8 * BeamCells)];
    private readonly float[] losses = new float[CoarseCells];
    private readonly int[] order = new int[CoarseCells], choices = new int[CoarseCells];

    public PlaceSearch(Site site)
    {
        this.site = site;
        Box ball = default(Box).Grow(BallRadius * site.ApertureMetres);
        Box box = site.IsBounded ? site.Space : new Box(site.Space.Clamp(ball.Min), site.Space.Clamp(ball.Max));
        coarse = Cells.Filling(box, CoarseCells, FinestCell * site.ApertureMetres);
    }

    /// <summary>
    /// Places to climb from, each with the error in a lag that its cell allows. Large cells are among them, because the
    /// microphones may be measured far worse than is assumed.
    /// </summary>
    public List<(Point3 Place, double SlackMetres)> Starts(Arrival[][] arrivals, int anchor)
    {
        List<(Point3, double)> starts = [];
        Cells cells = coarse;
        for (int depth = 0; ; depth++)
        {
            double slack = 0.5 * cells.Size.Length;
            for (int cell = 0; cell < cells.Count; cell++)
            {
                (double support, choices[cell]) = Support(PlaceOf(cells[cell]), slack, arrivals, anchor);
                (order[cell], losses[cell]) = (cell, -(float)support);
            }

            Array.Sort(losses, order, 0, cells.Count);
            int[] beam = Beam(cells.Count);
            starts.AddRange(Distinct(cells, beam).Select(cell => (PlaceOf(cells[cell]), slack)));
            if (cells.LongestSide <= FinestCell * site.ApertureMetres)
            {
                return starts;
            }

            fine[depth % 2].Split(cells, beam);
            cells = fine[depth % 2];
        }
    }

    /// <summary>
    /// The best cells, but only a few for each choice of arrivals, since one long ridge would crowd out all others.
    /// </summary>
    private int[] Beam(int cellCount)
    {
        Dictionary<int, int> counts = [];
        bool HasRoom(int cell) => (counts[choices[cell]] = counts.GetValueOrDefault(choices[cell]) + 1) <= CellsPerChoice;
        return [.. order.Take(cellCount).Where(HasRoom).Take(BeamCells)];
    }

    /// <summary>The best cells that differ in their arrivals, or else lie apart, as a place and its mirror image do.</summary>
    private List<int> Distinct(Cells cells, int[] beam)
    {
        List<int> kept = [];
        foreach (int cell in beam)
        {
            int[] alike = [.. kept.Where(better => choices[better] == choices[cell])];
            bool isApart = alike is [int only] && cells[only].DistanceTo(cells[cell]) > 3 * cells.LongestSide;
            if (kept.Count < StartsPerDepth && (alike is [] || isApart))
            {
                kept.Add(cell);
            }
        }

        return kept;
    }

    private Point3 PlaceOf(Point3 centre)
    {
        if (site.IsBounded)
        {
            return centre;
        }

        Point3 free = site.Dimensions == 3 ? centre : centre with { Z = 0 };
        double squeeze = 1 - (free.Dot(free) / Math.Pow(BallRadius * site.ApertureMetres, 2));
        return site.Space.Clamp(centre / Math.Max(squeeze, 0.02));
    }

    /// <summary>How much the arrivals speak for a place, and a hash of which arrivals those are.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private (double Support, int Choice) Support(Point3 place, double slack, Arrival[][] arrivals, int anchor)
    {
        double anchorRange = place.DistanceTo(site.Positions[anchor]), sum = Site.PriorShare * site.LogPrior(place);
        double common = (slack * slack) + (4 * site.RangeVariance(anchorRange));
        int choice = 0;
        for (int microphone = 0; microphone < arrivals.Length; microphone++)
        {
            double range = place.DistanceTo(site.Positions[microphone]), variance = common + (4 * site.RangeVariance(range));
            (double best, int chosen) = (0, -1);
            for (int index = 0; index < arrivals[microphone].Length; index++)
            {
                ref Arrival arrival = ref arrivals[microphone][index];
                double miss = arrival.LagMetres - (range - anchorRange);
                double tolerance = 4 * (variance + (2 * arrival.DeviationMetres * arrival.DeviationMetres));
                double support = miss * miss < tolerance ? arrival.LogOdds * (1 - (miss * miss / tolerance)) : 0;
                if (support > best)
                {
                    (best, chosen) = (support, index);
                }
            }

            (sum, choice) = (sum + best, (31 * choice) + chosen);
        }

        return (sum, choice);
    }
}
