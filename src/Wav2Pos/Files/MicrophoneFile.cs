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
            rows = BareMicrophoneTable.Interpret(table, rows, warn);
        }

        var positions = new PositionColumns(table, units, height);
        positions.RefuseThousands(rows);
        int nameColumn = FindNames(table, rows);
        Microphone[] microphones =
        [
            .. rows.Select(row => table.Aligned(nameColumn == 0 ? JoinName(table, row) : row))
                .Select((row, index) => new Microphone(Name(Cell.Unescape(row[nameColumn]), index), positions.Read(row))),
        ];

        UnitCheck.Run(path, [.. microphones.Select(microphone => microphone.Position).OfType<Point3>()], positions.Unit, warn);
        if (file.IsEncodingGuessed && microphones.FirstOrDefault(microphone => !Ascii.IsValid(microphone.Name)) is { } accented)
        {
            warn?.Invoke($"{path} is not Unicode, so names such as {accented.Name} were read as Windows-1252. "
                + "If that is wrong, save it as UTF-8.");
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
                string uncertainty = uncertaintyMetres?[index] is double metres ? Cell.Format(metres) : "";
                writer.Write($"{Cell.Escape(Name(microphone.Name, index))},{position}");
                writer.WriteLine(uncertaintyMetres is null ? "" : $",{uncertainty}");
            }
        });

    /// <summary>The column headed as names are, or else a first column of text under any heading, or -1.</summary>
    private static int FindNames(Table table, Row[] rows)
    {
        int headed = table.Find("name", "micname", "label", "mic", "microphone", "id", "micid", "channel", "ch");
        bool startsWithText = table.Columns[0].Name is not ("x" or "y" or "z") && rows.Any(row => row[0].Any(char.IsLetter));
        return headed < 0 && startsWithText ? 0 : headed;
    }

    private static string Name(string text, int index) =>
        text.Length == 0 ? MicrophoneArray.DefaultName(index) : Cell.Printable(text, MaxNameLength);

    /// <summary>Where spaces separate the cells, they also cut up a name such as "front left" or "Mic 2".</summary>
    private static Row JoinName(Table table, Row row)
    {
        int words = row.Width - table.Columns.Length + 1;
        bool isCutUp = table.IsSpaceSeparated && words > 1 && !Cell.IsNumber(row[0])
            && row.Cells[..words].All(word => !Cell.IsNumber(word) || word.All(char.IsAsciiDigit));
        return isCutUp ? row with { Cells = [string.Join(' ', row.Cells[..words]), .. row.Cells[words..]] } : row;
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
