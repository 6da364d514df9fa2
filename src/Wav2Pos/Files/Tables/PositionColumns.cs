using Wav2Pos.Geometry;

namespace Wav2Pos.Files.Tables;

/// <summary>Reads the x, y and z of a table's rows as metres. Latitude and longitude become UTM coordinates.</summary>
internal sealed class PositionColumns
{
    private readonly Table table;
    private readonly int[] columns;
    private readonly double[] unitsPerMetre;
    private readonly double? height;
    private readonly bool isInDegrees;

    /// <param name="table">The table.</param>
    /// <param name="units">For columns that state none.</param>
    /// <param name="height">The z in metres for rows that have none.</param>
    /// <param name="warn">Told about what had to be assumed.</param>
    /// <param name="isField">Whether the positions may end up on a map, so that x has to be east.</param>
    public PositionColumns(Table table, LengthUnit? units, double? height, Action<string>? warn = null, bool isField = false)
    {
        (this.table, this.height) = (table, height);
        (string x, string y) =
            Column.Axes.FirstOrDefault(axes => table.Find(axes.X) >= 0 && table.Find(axes.Y) >= 0, Column.Axes[0]);
        (IsOnMap, isInDegrees) = (x != "x", x == "longitude");
        columns = [table.Find(x), table.Find(y), FindZ(readsElevation: isField || height is null)];
        if (x == "easting" && (!isField || (columns[2] < 0 && height is null)))
        {
            columns = AsWritten(columns, keepsEast: isField, warn);
        }

        LengthUnit?[] stated = [.. columns.Select((column, axis) =>
            column < 0 || (isInDegrees && axis < 2) ? null : UnitOf(table.Columns[column]))];
        LengthUnit[] distinct = [.. stated.OfType<LengthUnit>().Distinct()];
        if (units is not null && distinct.Any(unit => unit != units))
        {
            throw new InputException(
                $"{table.Path}: the header states another unit than --units does. Leave out --units, or correct the header.");
        }

        // A unit in one heading, as in "x, y, z (mm)", is meant for all three.
        Unit = units ?? (distinct.Length > 0 ? distinct[0] : null);
        unitsPerMetre = [.. stated.Select((unit, axis) => PerMetre(unit ?? (IsOnMap && axis < 2 ? units : Unit)))];
        Zone = isInDegrees ? MapColumns.ZoneOfDegrees(table) : null;
    }

    /// <summary>Whether the columns are those of a map, and so in metres unless they say otherwise.</summary>
    public bool IsOnMap { get; }

    /// <summary>The zone that latitude and longitude are projected in, if the table gives those.</summary>
    public UtmZone? Zone { get; }

    /// <summary>Null if neither the header nor the caller stated one, and metres were assumed.</summary>
    public LengthUnit? Unit { get; }

    /// <summary>
    /// Refuses whole millimetres or centimetres with thousands separators, which would pass for decimals: 1,250 beside 300.
    /// </summary>
    public void RefuseThousands(IReadOnlyList<Row> rows)
    {
        var marked = rows.SelectMany(row => columns.Select(column => (Row: row, Text: row[column])))
            .Where(cell => Cell.IsNumber(cell.Text))
            .ToLookup(cell => cell.Text.AsSpan().ContainsAny('.', ','));
        if (Unit is LengthUnit.Millimetres or LengthUnit.Centimetres
            && marked[true].Any()
            && marked[true].All(cell => cell.Text.TrimStart('-') is [not '0', '.' or ',', _, _, _] or [_, _, '.' or ',', _, _, _])
            && marked[false].Any(cell => cell.Text.TrimStart('-').Length == 3))
        {
            (Row row, string text) = marked[true].First();
            throw table.Error(row, $"{Cell.Quote(text)} seems to have a thousands separator. Write the numbers without them.");
        }
    }

    /// <returns>Null where the coordinates are empty.</returns>
    public Point3? Read(Row row) => (Metres(row, 0), Metres(row, 1), Metres(row, 2)) switch
    {
        (null, null, null) => null,
        (double x, double y, double z) => new Point3(x, y, z),
        (double x, double y, null) when height is double z => new Point3(x, y, z),
        (double, double, null) when columns[2] < 0 =>
            throw new InputException(
                $"{table.Path} has only x and y. Add a z column, or give --height if everything is at one height."),
        _ => throw table.Error(row, "a coordinate is missing. Give all of x, y and z, or none if the position is unknown."),
    };

    /// <summary>
    /// The RMS in metres of a column "uncertainty", which is in the unit of the coordinates unless it states its own.
    /// </summary>
    public double Uncertainty(IEnumerable<Row> rows, double? ifEmpty = null)
    {
        int column = table.Find("uncertainty");
        double perMetre = column < 0 ? 1 : UnitOf(table.Columns[column]) is { } own ? PerMetre(own) : unitsPerMetre[0];
        double? meanSquare = rows.Select(row => table.Number(row, column) ?? ifEmpty).Average(value => value * value);
        return Math.Sqrt(meanSquare ?? 0) / perMetre;
    }

    /// <summary>In a room's table an empty cell is a measured position, and the column may hold remarks instead.</summary>
    public double UncertaintyIfNumbers(IEnumerable<Row> rows)
    {
        try
        {
            return Uncertainty(rows, ifEmpty: 0);
        }
        catch (InputException)
        {
            return 0;
        }
    }

    private static double PerMetre(LengthUnit? unit) => unit switch
    {
        LengthUnit.Millimetres => 1000,
        LengthUnit.Centimetres => 100,
        LengthUnit.Feet => 1 / 0.3048,
        LengthUnit.Inches => 1 / 0.0254,
        _ => 1,
    };

    /// <summary>On a map, a height beside an elevation is that of the pole.</summary>
    private int FindZ(bool readsElevation)
    {
        string[] elevations = IsOnMap || readsElevation ? ["elevation", "elev", "ele", "altitude", "alt"] : [];
        return table.Find(IsOnMap ? ["z", .. elevations, "height", "h"] : ["z", "height", "h", .. elevations]);
    }

    /// <summary>
    /// Eastings and northings that stand side by side are read as in a table without a header: in the order they are written,
    /// with z from the next column of numbers if none is headed so. Rooms and truths may have been given in that order.
    /// </summary>
    private int[] AsWritten(int[] headed, bool keepsEast, Action<string>? warn)
    {
        int next = Math.Max(headed[0], headed[1]) + 1;
        bool isNextZ = headed[2] < 0 && next < table.Columns.Length && table.Columns[next].Name is not ("zone" or "uncertainty")
            && table.Rows.Take(RowSplitter.SampleRows).Any(row => Cell.IsNumber(row[next]));
        int[] found = [.. (isNextZ ? [headed[0], headed[1], next] : headed).Where(column => column >= 0)];
        if (!keepsEast && found.Max() - found.Min() < found.Length)
        {
            Array.Sort(found);
        }

        if (!headed.AsSpan().StartsWith(found))
        {
            IEnumerable<string> readings = found.Zip("xyz", (column, axis) => $"{table.Columns[column].Name} as {axis}");
            warn?.Invoke($"{table.Path} is read with {string.Join(", ", readings)}. If that is wrong, head them x, y and z.");
        }

        return found.Length == 3 ? found : [.. found, -1];
    }

    private double? Metres(Row row, int axis) =>
        !isInDegrees || axis == 2 ? table.Number(row, columns[axis]) / unitsPerMetre[axis]
        : MapColumns.Degrees(table, row) is var (latitude, longitude) ? Zone!.Value.ToGrid(latitude, longitude)[axis]
        : null;

    private LengthUnit? UnitOf(Column column) => (column.Unit ?? table.Unit) switch
    {
        null => null,
        "m" => LengthUnit.Metres,
        "cm" => LengthUnit.Centimetres,
        "mm" => LengthUnit.Millimetres,
        "ft" => LengthUnit.Feet,
        "in" => LengthUnit.Inches,
        string symbol => throw new InputException(
            $"{table.Path}: the unit of {column.Name} is {Cell.Quote(symbol)}. Convert it to m, cm or mm, or to ft or in."),
    };
}
