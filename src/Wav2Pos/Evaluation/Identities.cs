namespace Wav2Pos.Evaluation;

/// <summary>
/// Pairs true and reported sources one to one in each frame, as the CLEAR MOT metrics do: a pair lasts while it stays within
/// the gate, and the rest are paired nearest first.
/// </summary>
internal sealed class Identities
{
    private const double GateMetres = 0.5;

    /// <param name="frames">The track's rows, grouped by time and in its order.</param>
    /// <param name="truth">A frame in a gap of all its sources is passed over.</param>
    public Identities(TrackPoint[][] frames, TruthPoint[] truth)
    {
        TruthPath[] paths = [.. truth.GroupBy(row => row.Source).Select(rows => new TruthPath(rows))];
        Dictionary<int, int> followers = [], rowsOnLessOff = [];
        foreach (TrackPoint[] rows in frames)
        {
            TruthPoint[] sources = [.. paths.Select(path => path.At(rows[0].TimeSeconds)).OfType<TruthPoint>()];
            HashSet<int> pairedSources = [], pairedRows = [];
            var near = from source in sources
                       from row in rows
                       let metres = row.Position.DistanceTo(source.Position)
                       where metres < GateMetres
                       orderby followers.GetValueOrDefault(source.Source) != row.Source, !source.Active, metres
                       select (source, row);
            foreach ((TruthPoint source, TrackPoint row) in near)
            {
                if (!pairedRows.Contains(row.Source) && pairedSources.Add(source.Source))
                {
                    pairedRows.Add(row.Source);

                    // A silent source may be passed by another's track, which is then no follower of it.
                    if (source.Active)
                    {
                        Switches += followers.GetValueOrDefault(source.Source, row.Source) == row.Source ? 0 : 1;
                        followers[source.Source] = row.Source;
                    }
                }
            }

            foreach (TrackPoint row in sources.Length > 0 ? rows : [])
            {
                rowsOnLessOff[row.Source] =
                    rowsOnLessOff.GetValueOrDefault(row.Source) + (pairedRows.Contains(row.Source) ? 1 : -1);
            }
        }

        FalseTracks = rowsOnLessOff.Values.Count(balance => balance < 0);
    }

    public int Switches { get; }

    public int FalseTracks { get; }
}
