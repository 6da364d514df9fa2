namespace Wav2Pos.Files.Tables;

/// <summary>Collects entries that name their own values, as those of JSON and XML do, into a table with a header.</summary>
internal sealed class Records(TextFile file)
{
    private const int MaxEntries = 1000;
    private const int MaxColumns = 200;

    private readonly List<string> headings = [];
    private readonly List<Row> rows = [];

    /// <summary>An entry without values keeps its row, or all that follow would move to another channel.</summary>
    /// <param name="place">The number by which messages point to the entry, from 1.</param>
    /// <param name="values">Its values, each under a heading.</param>
    public void Add(int place, IEnumerable<(string Heading, string Value)> values)
    {
        var cells = new Dictionary<int, string>();
        foreach ((string heading, string value) in values)
        {
            int column = headings.FindIndex(known => known.Equals(heading, StringComparison.OrdinalIgnoreCase));
            if (column < 0)
            {
                column = headings.Count;
                headings.Add(heading);
            }

            if (headings.Count > MaxColumns || rows.Count == MaxEntries)
            {
                throw new InputException(
                    $"{file.Path} has over {MaxEntries} entries or {MaxColumns} fields, the limits. Is it the right file?");
            }

            if (!cells.TryAdd(column, value.Trim()))
            {
                throw new InputException($"{file.Path} gives {Cell.Quote(heading)} twice in one entry. Keep one.");
            }
        }

        rows.Add(new Row(place, [.. headings.Select((_, column) => cells.GetValueOrDefault(column, ""))]));
    }

    /// <param name="placeName">What messages call an entry's place: "line" or "entry".</param>
    /// <param name="unit">The unit that the file states for all entries, if it does.</param>
    public Table ToTable(string placeName, string? unit)
    {
        var header = new Row(0, [.. headings]);
        if (!Column.IsHeader(header))
        {
            throw new InputException($"{file.Path} holds no entries with x and y. Give each microphone a name, x, y and z.");
        }

        return new Table(file.Path, [header, .. rows], placeName)
        {
            Unit = unit is null ? null : Table.UnitIn(unit) ?? unit,
            IsEncodingGuessed = file.IsEncodingGuessed,
        };
    }
}
