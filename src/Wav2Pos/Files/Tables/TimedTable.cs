using Wav2Pos.Geometry;

namespace Wav2Pos.Files.Tables;

/// <summary>What track and truth tables share: time,source,x,y,z and one more column.</summary>
internal sealed class TimedTable
{
    public const int MaxMegabytes = 128;

    private readonly PositionColumns positions;
    private readonly int timeColumn;
    private readonly int sourceColumn;
    private readonly double unitsPerSecond;

    public TimedTable(TextFile file, string lastName, LengthUnit? units, double? height)
    {
        Table = new Table(file);
        if (!Table.HasHeader || (Table.Find("x") < 0 && Table.Find("time") < 0))
        {
            Table.Columns = [.. AssumeColumns(lastName).Select(name => new Column(name))];
        }

        positions = new PositionColumns(Table, units, height);
        (timeColumn, sourceColumn, LastColumn) = (Table.Find("time"), Table.Find("source"), Table.Find(lastName));
        if (timeColumn < 0 && Table.Rows.Skip(1).Any())
        {
            throw new InputException($"{file.Path} has no time column. Give it the header time,source,x,y,z,{lastName}.");
        }

        unitsPerSecond = Table.UnitsPerSecond(timeColumn);
    }

    public Table Table { get; }

    /// <summary>The index of the column after z, or -1.</summary>
    public int LastColumn { get; }

    /// <summary>The rows that have a position.</summary>
    public IEnumerable<(Row Row, double Seconds, int Source, Point3 Position)> Read()
    {
        foreach (Row row in Table.Rows.Select(Table.Aligned))
        {
            double? time = timeColumn < 0 ? 0 : Table.Number(row, timeColumn);
            if (positions.Read(row) is not Point3 position)
            {
                continue;
            }

            double? source = sourceColumn < 0 ? 1 : Table.Number(row, sourceColumn);
            yield return (
                row,
                time / unitsPerSecond ?? throw Table.Error(row, "the time is missing. Give it in seconds."),
                source is >= 1 and <= int.MaxValue && double.IsInteger(source.Value)
                    ? (int)source
                    : throw Table.Error(row, $"the source is {Cell.Quote(row[sourceColumn])}. Number the sources from 1."),
                position);
        }
    }

    private string[] AssumeColumns(string lastName)
    {
        Row[] rows = [.. Table.Rows.Take(RowSplitter.SampleRows)];
        bool hasSource = rows.All(row => row[1].All(char.IsAsciiDigit));
        return rows.Max(row => row.Width) switch
        {
            3 when rows.Length == 1 => ["x", "y", "z"],
            4 when !rows.All(row => row[1] == "1") => ["time", "x", "y", "z"],
            5 when hasSource => ["time", "source", "x", "y", "z"],
            6 when hasSource => ["time", "source", "x", "y", "z", lastName],
            _ => throw Table.Error(
                rows[0], $"it is unclear which column is which. Add a header such as time,source,x,y,z,{lastName}."),
        };
    }
}
