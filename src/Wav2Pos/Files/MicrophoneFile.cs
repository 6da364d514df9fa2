using System.Text;
using Wav2Pos.Files.Tables;
using Wav2Pos.Geometry;

namespace Wav2Pos.Files;

/// <summary>The table of microphones: name,x,y,z with a row per channel.</summary>
internal static class MicrophoneFile
{
    private const int MaxMegabytes = 1;
    private const int MaxNameLength = 200;

    public static MicrophoneArray Read(string path, LengthUnit? units, double? height, Action<string>? warn)
    {
        var file = TextFile.Read(path, MaxMegabytes);
        var table = new Table(file);
        Row[] rows = [.. table.Rows.Take(MicrophoneArray.MaxCount + 1)];
        if (!table.HasHeader)
        {
            rows = AssumeColumns(table, rows, warn);
        }

        var positions = new PositionColumns(table, units, height);
        int nameColumn = table.Find("name", "micname", "label", "mic", "microphone", "id", "micid", "channel", "ch");
        nameColumn = nameColumn < 0 && rows.Length > 0 && !Cell.IsNumber(rows[0][0]) && !Cell.IsMissing(rows[0][0]) && table.Columns[0].Name is not ("x" or "y" or "z") ? 0 : nameColumn;
        Microphone[] microphones =
        [
            .. rows.Select(row => table.Aligned(nameColumn == 0 ? JoinName(table, row) : row))
                .Select((row, index) => new Microphone(Name(row[nameColumn], index), positions.Read(row))),
        ];

        UnitCheck.Run(path, [.. microphones.Select(microphone => microphone.Position).OfType<Point3>()], positions.Unit, warn);
        if (file.IsEncodingGuessed && microphones.FirstOrDefault(microphone => !Ascii.IsValid(microphone.Name)) is { } accented)
        {
            warn?.Invoke($"{path} is not Unicode, so names such as {accented.Name} were read as Windows-1252. If that is wrong, save it as UTF-8.");
        }

        WarnOfUnsortedChannels(table, rows, warn);
        return new MicrophoneArray(microphones, path) { HasNames = nameColumn >= 0 };
    }

    public static void Write(string path, MicrophoneArray microphones, IReadOnlyList<double?>? uncertaintyMetres) =>
        AtomicFile.WriteText(path, writer =>
        {
            writer.WriteLine(uncertaintyMetres is null ? "name,x,y,z" : "name,x,y,z,uncertainty");
            foreach ((int index, Microphone microphone) in microphones.Index())
            {
                string position = microphone.Position is Point3 known ? Cell.Format(known) : ",,";
                string uncertainty = uncertaintyMetres is null ? "" : uncertaintyMetres[index] is double metres ? $",{Cell.Format(metres)}" : ",";
                writer.WriteLine($"{Cell.Escape(Name(microphone.Name, index))},{position}{uncertainty}");
            }
        });

    private static string Name(string cell, int index) => cell.Length == 0
        ? MicrophoneArray.DefaultName(index)
        : string.Concat(Cell.Unescape(cell).Take(MaxNameLength).Select(letter => char.IsControl(letter) ? ' ' : letter));

    /// <summary>Where spaces separate the cells, they also cut up a name such as "front left" or "Mic 2".</summary>
    private static Row JoinName(Table table, Row row)
    {
        int words = row.Width - table.Columns.Length + 1;
        bool isCutUp = table.IsSpaceSeparated && words > 1 && !Cell.IsNumber(row[0])
            && row.Cells[..words].All(word => !Cell.IsNumber(word) || word.All(char.IsAsciiDigit));
        return isCutUp ? row with { Cells = [string.Join(' ', row.Cells[..words]), .. row.Cells[words..]] } : row;
    }

    /// <summary>Sets the columns to x, y and perhaps z, with a name before or after them, and returns all rows of data.</summary>
    private static Row[] AssumeColumns(Table table, Row[] rows, Action<string>? warn)
    {
        Row first = rows[0];
        int start = Array.FindIndex(first.Cells, Cell.IsNumber), count = first.Cells.Skip(start).TakeWhile(Cell.IsNumber).Count();
        string[] leading = [.. rows.Select(row => row[start])];
        bool isNumbering = leading.All(cell => cell.Length > 0 && cell.All(char.IsAsciiDigit)) && leading.Distinct().Count() == rows.Length;
        bool countsUp = isNumbering && rows.Length >= 4 && leading.Index().All(cell => cell.Item == $"{cell.Index + 1}");
        if (count == 4 && isNumbering && (start == 0 || table.IsSpaceSeparated || countsUp))
        {
            (start, count) = (start + 1, 3);
        }
        else if (count is not (2 or 3) || (count == 3 && countsUp))
        {
            throw table.Error(first, "it is unclear which values are x, y and z. "
                + "Add a header such as name,x,y,z; with decimal commas, separate the values by semicolons.");
        }

        string[] before = [.. Enumerable.Repeat("", table.IsSpaceSeparated ? Math.Min(start, 1) : start)];
        string[] after = [.. Enumerable.Repeat("", first.Width - start - count)];
        string[] names = [.. before, "x", "y", .. count == 3 ? ["z"] : Array.Empty<string>(), .. after];
        int nameColumn = before.Length > 0 ? Math.Max(0, Array.FindIndex(first.Cells, 0, before.Length, cell => cell.Length > 0)) : Array.IndexOf(names, "");
        table.Columns = [.. names.Select((name, index) => new Column(index == nameColumn ? "name" : name))];

        // Rows above the first complete one may be microphones too: unmeasured ones, or ones with a typing error.
        static string Letters(string name) => string.Concat(name.Where(char.IsLetter));
        bool IsMicrophone(Row row) => row.Cells.Skip(1).All(Cell.IsMissing)
            ? (row.Width > 1 || (nameColumn == 0 && Letters(row[0]) == Letters(first[0])) || (row.Cells.Length == names.Length && !row[0].Contains(' ')))
            : row.Width == first.Width && row.NumberCount > 0 && !table.IsSpaceSeparated;
        Row[] above = [.. Enumerable.Reverse(table.Preamble).TakeWhile(IsMicrophone).Reverse()];
        if (table.Preamble.SkipLast(above.Length).LastOrDefault() is { } headings && headings.Width == first.Width)
        {
            warn?.Invoke($"{table.Path}, line {headings.Line}: no columns are headed x and y, so they are taken as {string.Join(", ", table.Columns.Select(column => column.Name))}.");
        }

        return [.. above, .. rows];
    }

    private static void WarnOfUnsortedChannels(Table table, Row[] rows, Action<string>? warn)
    {
        int column = table.Find("channel", "ch");
        double[] numbers = [.. rows.Select(row => Cell.TryParse(row[column], out double number, out _) ? number : 0)];
        if (!numbers.Contains(0) && !numbers.SequenceEqual(numbers.Order()))
        {
            warn?.Invoke($"{table.Path} is not sorted by its channel column, but rows are given to channels in order. "
                + "Sort it, or state the order with --channels.");
        }
    }
}
