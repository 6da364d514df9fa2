using System.Text;
using Wav2Pos.Files.Tables;
using Wav2Pos.Geometry;

namespace Wav2Pos.Files;

/// <summary>The table of microphones: name,x,y,z with a row per channel.</summary>
internal static class MicrophoneFile
{
    private const int MaxNameLength = 200;

    public static MicrophoneArray Read(string path, LengthUnit? units, double? height, Action<string>? warn, bool isField = false)
    {
        Table table = TableFile.Read(path);
        Row[] rows = [.. table.Rows.Take(MicrophoneArray.MaxCount + 1)];
        if (!table.HasHeader)
        {
            rows = BareMicrophoneTable.Interpret(table, rows, warn);
        }

        ReadUnitColumn(table, rows);
        var positions = new PositionColumns(table, units, height, warn, isField);
        positions.RefuseThousands(rows);
        int nameColumn = FindNames(table, rows);
        rows = [.. rows.Select(row => table.Aligned(nameColumn == 0 ? JoinName(table, row) : row))];
        int[]? channels = ChannelColumn.Read(table, rows, warn);
        if (channels is not null)
        {
            Array.Sort([.. channels], rows);
        }

        var clocks = new ClockColumns(table);
        Microphone MicrophoneIn(Row row, int index)
        {
            string name = Name(Cell.Unescape(row[nameColumn]), index);
            return clocks.Complete(new Microphone(name, positions.Read(row)), row);
        }

        Microphone[] microphones = [.. rows.Select(MicrophoneIn)];

        Point3[] known = [.. microphones.Select(microphone => microphone.Position).OfType<Point3>()];
        if (isField && positions.Unit is null && !positions.IsOnMap)
        {
            UnitCheck.RunForField(path, known, warn);
        }
        else
        {
            UnitCheck.Run(path, known, positions.IsOnMap ? LengthUnit.Metres : positions.Unit, warn);
        }

        UtmZone? zone = positions.Zone ?? (isField ? MapColumns.ZoneOfGrid(table, rows, microphones, warn) : null);
        if (table.IsEncodingGuessed && microphones.FirstOrDefault(microphone => !Ascii.IsValid(microphone.Name)) is { } accented)
        {
            warn?.Invoke($"{path} is not Unicode, so names such as {accented.Name} were read as Windows-1252. "
                + "If that is wrong, save it as UTF-8.");
        }

        return new MicrophoneArray(microphones, path)
        {
            HasNames = nameColumn >= 0,
            ChannelColumn = channels,
            Zone = zone,
            StatedUncertaintyMetres = isField ? positions.Uncertainty(rows) : positions.UncertaintyIfNumbers(rows),
        };
    }

    public static void Write(string path, MicrophoneArray microphones, IReadOnlyList<double?>? uncertaintyMetres) =>
        AtomicFile.WriteText(path, writer =>
        {
            (string clockHeading, Func<Microphone, string> clockCells) = ClockColumns.Format(microphones);
            writer.WriteLine((uncertaintyMetres is null ? "name,x,y,z" : "name,x,y,z,uncertainty") + clockHeading);
            foreach ((int index, Microphone microphone) in microphones.Index())
            {
                string position = microphone.Position is Point3 known ? Cell.Format(known) : ",,";
                string uncertainty = uncertaintyMetres?[index] is double metres ? Cell.Format(metres) : "";
                writer.Write($"{Cell.Escape(Name(microphone.Name, index))},{position}");
                writer.WriteLine((uncertaintyMetres is null ? "" : $",{uncertainty}") + clockCells(microphone));
            }
        });

    /// <summary>The column headed as names are, or else a first column of text under any heading, or -1.</summary>
    private static int FindNames(Table table, Row[] rows)
    {
        int headed = table.Find("name", "micname", "label", "mic", "microphone", "id", "micid", "channel", "ch");
        string first = table.Columns[0].Name;
        bool isCoordinate = first is "z" or "zone" || Column.Axes.Any(axes => first == axes.X || first == axes.Y);
        bool startsWithText = !isCoordinate && rows.Any(row => row[0].Any(char.IsLetter));
        return headed >= 0 ? headed : startsWithText ? 0 : table.Find("station", "recorder", "file");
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

    /// <summary>A column headed "unit" states that of the coordinates, unless it names recorders or the like.</summary>
    private static void ReadUnitColumn(Table table, Row[] rows)
    {
        int column = table.Find("unit", "units");
        string?[] units = [.. rows.Where(row => row[column] != "").Select(row => Table.UnitIn(row[column])).Distinct()];
        if (units.Length > 0 && !units.Contains(null))
        {
            table.Unit = units.Length == 1 ? units[0] : throw new InputException(
                $"{table.Path} has rows in {units[0]} and in {units[1]}. Convert them to one unit.");
        }
    }
}
