namespace Wav2Pos.Geometry;

/// <summary>Chooses the pairs to correlate: all of them up to 16 microphones, then a number that grows linearly.</summary>
internal static class PairChoice
{
    private const int AllPairsUpTo = 16;

    public static IEnumerable<(int First, int Second)> Of(IReadOnlyList<Point3> positions)
    {
        int count = positions.Count;
        if (count <= AllPairsUpTo)
        {
            return
                from first in Enumerable.Range(0, count)
                from second in Enumerable.Range(first + 1, count - first - 1)
                select (first, second);
        }

        // Neighbours hear the source alike, and distant partners fix it best, so each microphone gets some of both.
        int budget = (AllPairsUpTo * (AllPairsUpTo - 1) / 2) + (2 * (count - AllPairsUpTo));
        int[] NearestFirst(Point3 place) => [.. Enumerable.Range(0, count).OrderBy(other => place.DistanceTo(positions[other]))];
        int[][] byDistance = [.. positions.Select(NearestFirst)];
        var pairs = new SortedSet<(int, int)>();
        for (int turn = 0; pairs.Count < budget; turn++)
        {
            int microphone = turn % count, round = turn / count;
            double share = (0.1 + (round * 0.618)) % 1;
            int partner = byDistance[microphone][1 + (int)(share * (count - 1))];
            pairs.Add((Math.Min(microphone, partner), Math.Max(microphone, partner)));
        }

        return pairs;
    }
}
