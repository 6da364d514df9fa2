namespace Wav2Pos.Files.Tables;

/// <summary>
/// A table with x and y columns, as people save or type it: finds its separator, header and first row, and reads its values.
/// </summary>
internal sealed class Table
{
    private readonly IEnumerable<Row> allRows;
    private readonly string placeName;
    private readonly char separator;
    private readonly Row? header;
    private readonly int firstLine;
    private char decimalMark;

    public Table(TextFile file)
        : this(file, RowSplitter.FindSeparator(file))
    {
    }

    /// <summary>For rows that come already split. Messages point to one by <paramref name="placeName"/> and its number.</summary>
    public Table(string path, Row[] rows, string placeName)
        : this(path, rows, placeName, separator: '\0')
    {
    }

    /// <summary>For a table of something other than positions, whose header the caller has found, if it has one.</summary>
    public Table(TextFile file, IEnumerable<Row> rows, Row? header)
    {
        (Path, allRows, placeName, this.header) = (file.Path, rows, "line", header);
        (IsEncodingGuessed, firstLine, Preamble) = (file.IsEncodingGuessed, header?.Line + 1 ?? 0, []);
        Columns = [.. header?.Cells.Select(Column.Parse) ?? []];
    }

    private Table(TextFile file, char separator)
        : this(file.Path, RowSplitter.Split(file, separator), "line", separator) => IsEncodingGuessed = file.IsEncodingGuessed;

    private Table(string path, IEnumerable<Row> allRows, string placeName, char separator)
    {
        (Path, this.allRows, this.placeName, this.separator) = (path, allRows, placeName, separator);
        Row[] sample = [.. allRows.Take(RowSplitter.SampleRows)];
        int firstData = Array.FindIndex(sample, IsData);
        header = firstData < 0 ? null : sample[..firstData].LastOrDefault(row => IsHeaderOf(sample[firstData], row));
        header ??= sample.Skip(firstData + 1).FirstOrDefault(row => !row.IsComment && Column.IsHeader(row));
        if (header is null && firstData < 0)
        {
            throw new InputException(
                $"{Path} holds no rows of coordinates. Give a table with the columns x, y and z, as plain numbers.");
        }

        firstLine = header?.Line + 1 ?? sample[firstData].Line;
        Preamble = [.. sample.Where(row => !row.IsComment && row.Line < firstLine)];
        Columns = [.. header?.Cells.Select(Column.Parse) ?? []];

        // Instruments put the units in a row of their own.
        if (header is not null && Rows.FirstOrDefault() is { } units && IsUnitRow(units))
        {
            Columns = [.. Columns.Select((column, index) => column with { Unit = UnitIn(units[index]) ?? column.Unit })];
            firstLine = units.Line + 1;
        }
    }

    public string Path { get; }

    /// <inheritdoc cref="TextFile.IsEncodingGuessed"/>
    public bool IsEncodingGuessed { get; init; }

    /// <summary>The unit that the file states outside the header, for all coordinates.</summary>
    public string? Unit { get; set; }

    public bool HasHeader => header is not null;

    public bool IsSpaceSeparated => separator == ' ';

    /// <summary>From the header. For a table without one, the reader that knows the usual order sets them.</summary>
    public Column[] Columns { get; set; }

    /// <summary>The rows above the data, such as a title.</summary>
    public Row[] Preamble { get; }

    /// <summary>The data, without comments, repeats of the header and a spreadsheet's row of totals.</summary>
    public IEnumerable<Row> Rows => allRows.Where(row =>
        row.Line >= firstLine && !row.IsComment && !row.Cells.AsSpan().SequenceEqual(header?.Cells) && !Cell.IsSummary(row[0]));

    /// <summary>The index of the column with the first of these names that the table has, or -1.</summary>
    public int Find(params string[] names)
    {
        string? name = names.FirstOrDefault(name => Columns.Any(column => column.Name == name));
        return Columns.Count(column => column.Name == name) > 1
            ? throw new InputException($"{Path} has several columns named {name}. Keep one.")
            : Array.FindIndex(Columns, column => column.Name == name);
    }

    /// <summary>Refuses a row with more cells than there are columns, whose values would land in the wrong ones.</summary>
    public Row Aligned(Row row)
    {
        // Tabs typed to line columns up come in runs.
        bool isPadded = row.Width > Columns.Length && separator == '\t';
        Row fitted = isPadded ? row with { Cells = [.. row.Cells.Where(cell => cell.Length > 0)] } : row;
        return fitted.Width <= Columns.Length
            ? fitted
            : throw Error(row, $"{row.Width} values for {Columns.Length} columns. "
                + "Give each column a heading; with decimal commas, separate the values by semicolons.");
    }

    /// <returns>Null for an empty cell or an absent column.</returns>
    public double? Number(Row row, int column)
    {
        string cell = row[column];
        if (Cell.IsMissing(cell))
        {
            return null;
        }

        if (!Cell.TryParse(cell, out double value, out char mark))
        {
            throw Error(
                row, $"{Columns[column].Name} is {Cell.Quote(cell)}, which is not a number. Write a plain number, such as 1.25.");
        }

        // With both in one table, 1,234 could be a thousand times what it seems.
        decimalMark = decimalMark == 0 ? mark : decimalMark;
        return mark == 0 || mark == decimalMark
            ? value
            : throw Error(row, $"{Cell.Quote(cell)} has another decimal mark than the numbers before it. "
                + "Use points or commas throughout, and no thousands separators.");
    }

    /// <summary>For a column of times: 1000 if they are in milliseconds, and 1 if in seconds or there is no column.</summary>
    public double UnitsPerSecond(int column) => (column < 0 ? null : Columns[column].Unit) switch
    {
        null or "s" => 1,
        "ms" => 1000,
        string unit =>
            throw new InputException($"{Path}: the unit of {Columns[column].Name} is {Cell.Quote(unit)}. Convert it to s or ms."),
    };

    public InputException Error(Row row, string problem) => new($"{Place(row)}: {problem}");

    public string Place(Row row) => $"{Path}, {placeName} {row.Line}";

    public static string? UnitIn(string cell) => Column.UnitOf(cell.Trim('(', ')', '[', ']').ToLowerInvariant());

    private static bool IsUnitRow(Row row) =>
        row.Cells.All(cell => cell.Trim('-').Length == 0 || UnitIn(cell) is not null)
        && row.Cells.Count(cell => cell.Length > 0) >= 2;

    // A title may hold numbers too, but as a sentence it has more words than numbers.
    private bool IsData(Row row) =>
        !row.IsComment && row.NumberCount >= 2 && (separator != ' ' || 2 * row.NumberCount >= row.Width);

    // A comment or title that speaks of "x and y" is no header, but the "# x y z" that NumPy writes is.
    private bool IsHeaderOf(Row data, Row row)
    {
        string[] names = [.. row.Cells.Select(cell => Column.Parse(cell).Name)];
        bool isInUsualOrder = names.AsSpan().IndexOf(["x", "y"]) >= 0 && names.AsSpan().IndexOf(["z", "x"]) < 0;
        bool isProse = names.Contains("and") || (row.Width > data.Cells.Length && isInUsualOrder);
        return Column.IsHeader(row) && !(isProse && (row.IsComment || IsSpaceSeparated));
    }
}
