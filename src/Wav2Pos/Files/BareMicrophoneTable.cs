using Wav2Pos.Files.Tables;

namespace Wav2Pos.Files;

/// <summary>
/// A microphone table without a header: x, y and perhaps z, with a name or a number before them, or a name after.
/// </summary>
internal static class BareMicrophoneTable
{
    private static readonly string[] Axes = ["x", "y", "z"];

    /// <summary>Sets the table's columns by the first row that has coordinates, and returns all rows of microphones.</summary>
    public static Row[] Interpret(Table table, Row[] rows, Action<string>? warn)
    {
        Row first = rows[0];
        (int start, int count) = FindCoordinates(table, rows);

        // Between spaces, all the words before the coordinates are one name.
        int before = table.IsSpaceSeparated ? Math.Min(start, 1) : start;
        string[] names = [.. Enumerable.Repeat("", before + first.Width - start)];
        Axes.AsSpan(0, count).CopyTo(names.AsSpan(before));
        int nameColumn = Enumerable.Range(0, names.Length).FirstOrDefault(i => names[i].Length == 0 && first[i].Length > 0, -1);
        table.Columns = [.. names.Select((name, index) => new Column(index == nameColumn ? "name" : name))];

        Row[] above = [.. Enumerable.Reverse(table.Preamble).TakeWhile(row => IsMicrophone(table, row, first)).Reverse()];
        if (table.Preamble.SkipLast(above.Length).LastOrDefault() is { } headings && headings.Width == first.Width)
        {
            string order = string.Join(", ", table.Columns.Select(column => column.Name));
            warn?.Invoke($"{table.Place(headings)}: no columns are headed x and y, so they are taken as {order}.");
        }

        return [.. above, .. rows];
    }

    private static (int Start, int Count) FindCoordinates(Table table, Row[] rows)
    {
        string[] cells = rows[0].Cells;
        int start = Array.FindIndex(cells, Cell.IsNumber), count = cells.Skip(start).TakeWhile(Cell.IsNumber).Count();
        string[] leading = [.. rows.Select(row => row[start])];
        bool isNumbering = leading.All(cell => cell.All(char.IsAsciiDigit)) && leading.Distinct().Count() == rows.Length;
        bool countsUp = rows.Length >= 4 && leading.Index().All(cell => cell.Item == $"{cell.Index + 1}");
        return count switch
        {
            4 when countsUp || (isNumbering && (start == 0 || table.IsSpaceSeparated)) => (start + 1, 3),
            2 => (start, 2),
            3 when !countsUp => (start, 3),
            _ => throw table.Error(rows[0], "it is unclear which values are x, y and z. "
                + "Add a header such as name,x,y,z; with decimal commas, separate the values by semicolons."),
        };
    }

    /// <summary>Tells an unmeasured or mistyped microphone above the first complete row from a title.</summary>
    private static bool IsMicrophone(Table table, Row row, Row complete)
    {
        if (!row.Cells.Skip(1).All(Cell.IsMissing))
        {
            return row.Width == complete.Width && row.NumberCount > 0 && !table.IsSpaceSeparated;
        }

        bool isNamedAlike = row[0].Where(char.IsLetter).SequenceEqual(complete[0].Where(char.IsLetter));
        bool isOneWordWithEmptyCells = row.Cells.Length == table.Columns.Length && !row[0].Contains(' ');
        return row.Width > 1 || (table.Columns[0].Name == "name" && (isNamedAlike || isOneWordWithEmptyCells));
    }
}
