using Wav2Pos.Geometry;

namespace Wav2Pos.Neural.Site;

/// <summary>The array that a site model knows, in the model's coordinates.</summary>
internal sealed record SiteArray(Point3[] Positions)
{
    /// <summary>Microphones further than this from their places make another array.</summary>
    public const double ToleranceMetres = 0.25;

    /// <summary>
    /// Recognises some or all of these microphones, in any order and from any origin, but with the axes pointing the same way.
    /// </summary>
    /// <returns>Null for another array.</returns>
    public ArrayMatch? Match(Point3[] measured)
    {
        // Part of a regular array fits in several places, of which the one that needs the least shift is the likeliest.
        return Positions.Select(place => Refine(measured, measured[0] - place))
            .Where(match => match.WorstMetres <= ToleranceMetres && match.Places.Distinct().Count() == measured.Length)
            .MinBy(match => (Math.Round(match.WorstMetres, 4), match.Shift.Length));
    }

    /// <summary>The index of the place that is nearest to a position.</summary>
    public int Nearest(Point3 position)
    {
        int exact = Array.IndexOf(Positions, position);
        return exact >= 0 ? exact : Enumerable.Range(0, Positions.Length).MinBy(place => Positions[place].DistanceTo(position));
    }

    private ArrayMatch Refine(Point3[] measured, Point3 shift)
    {
        int[] places = [];
        for (int round = 0; round < 2; round++)
        {
            places = [.. measured.Select(at => Nearest(at - shift))];
            shift = measured.Zip(places, (at, place) => at - Positions[place]).Aggregate((a, b) => a + b) / measured.Length;
        }

        (int worst, double metres) = measured.Zip(places, (at, place) => Positions[place].DistanceTo(at - shift)).Index()
            .MaxBy(error => error.Item);
        return new ArrayMatch(places, shift, worst, metres);
    }
}

/// <param name="Places">For each measured microphone, its index in the site's array.</param>
/// <param name="Shift">Add this to the model's coordinates to get the measured ones.</param>
/// <param name="Worst">The measured microphone that is furthest from its place.</param>
/// <param name="WorstMetres">How far.</param>
internal sealed record ArrayMatch(int[] Places, Point3 Shift, int Worst, double WorstMetres);
