using System.Globalization;
using System.Text.Json;
using Wav2Pos.Files.Tables;
using Wav2Pos.Geometry;

namespace Wav2Pos.Files;

/// <summary>Reads and writes tracks: time,source,x,y,z,confidence, in seconds and metres.</summary>
public static class TrackFile
{
    /// <summary>Room for five of the longest numbers that there are.</summary>
    private const int LongestLine = 2000;

    /// <summary>Reads a table or JSON Lines, in the file's order. Without their columns, source and confidence are 1.</summary>
    /// <param name="path">The track. Rows without a position are left out.</param>
    /// <param name="units">For a table whose header states none. Metres if null.</param>
    /// <param name="height">The z in metres, for a table with only x and y.</param>
    public static IReadOnlyList<TrackPoint> Read(string path, LengthUnit? units = null, double? height = null)
    {
        var file = TextFile.Read(path, TimedTable.MaxMegabytes);
        if (file.Text.AsSpan().TrimStart() is [] or ['{', ..])
        {
            return ReadJsonLines(file);
        }

        var table = new TimedTable(file, "confidence", units, height);
        return [.. table.Read().Select(at => new TrackPoint(at.Seconds, at.Source, at.Position, Confidence(table, at.Row)))];
    }

    /// <summary>Writes the points as they come. If that fails or is cancelled, an existing file stays as it was.</summary>
    public static void Write(string path, IEnumerable<TrackPoint> track, TrackFormat format = TrackFormat.Csv) =>
        AtomicFile.WriteText(path, writer => Write(writer, track, format));

    /// <summary>Writes and flushes each point as it comes, for a reader at the other end of a pipe.</summary>
    public static void Write(TextWriter writer, IEnumerable<TrackPoint> track, TrackFormat format = TrackFormat.Csv)
    {
        // The header waits for the first point, so that input which is refused leaves no output at all.
        string header = format == TrackFormat.Csv ? "time,source,x,y,z,confidence\n" : "";
        char[] line = new char[LongestLine];
        foreach (TrackPoint row in track)
        {
            writer.Write(header);
            writer.Write(line, 0, Format(row, format, line));
            writer.Flush();
            header = "";
        }

        writer.Write(header);
        writer.Flush();
    }

    /// <summary>Into a buffer, so that a track of any length makes no garbage. Returns the characters written.</summary>
    private static int Format(TrackPoint row, TrackFormat format, Span<char> line)
    {
        (double time, int source, double sure) = (Cell.Rounded(row.TimeSeconds), row.Source, Cell.Rounded(row.Confidence));
        (double x, double y, double z) =
            (Cell.Rounded(row.Position.X), Cell.Rounded(row.Position.Y), Cell.Rounded(row.Position.Z));
        CultureInfo culture = CultureInfo.InvariantCulture;
        _ = format == TrackFormat.Csv
            ? line.TryWrite(culture, $"{time:F4},{source},{x:F4},{y:F4},{z:F4},{sure:F4}\n", out int length)
            : line.TryWrite(
                culture,
                $"{{\"time\":{time:F4},\"source\":{source},\"x\":{x:F4},\"y\":{y:F4},\"z\":{z:F4},\"confidence\":{sure:F4}}}\n",
                out length);
        return length;
    }

    private static double Confidence(TimedTable table, Row row) => table.Table.Number(row, table.LastColumn) switch
    {
        null => 1,
        >= 0 and <= 1 and double probability => probability,
        _ => throw table.Table.Error(
            row, $"the confidence is {Cell.Quote(row[table.LastColumn])}. Give a probability from 0 to 1."),
    };

    private static List<TrackPoint> ReadJsonLines(TextFile file)
    {
        var track = new List<TrackPoint>();
        int number = 0;
        foreach (ReadOnlySpan<char> line in file.Text.AsSpan().EnumerateLines())
        {
            number++;
            try
            {
                if (!line.IsWhiteSpace())
                {
                    track.Add(ParseJson(line.ToString()));
                }
            }
            catch (Exception failure)
                when (failure is JsonException or KeyNotFoundException or InvalidOperationException or FormatException)
            {
                throw new InputException($"{file.Path}, line {number}: this is not a point of a track. "
                    + "Give one JSON object per line, with numbers for time, source, x, y, z and confidence.", failure);
            }
        }

        return track;
    }

    private static TrackPoint ParseJson(string line)
    {
        using var json = JsonDocument.Parse(line);
        JsonElement root = json.RootElement;
        double Number(string name) =>
            root.GetProperty(name).GetDouble() is var value && double.IsFinite(value) ? value : throw new FormatException();

        var position = new Point3(Number("x"), Number("y"), Number("z"));
        var point = new TrackPoint(Number("time"), root.GetProperty("source").GetInt32(), position, Number("confidence"));
        return point is { Source: >= 1, Confidence: >= 0 and <= 1 } ? point : throw new FormatException();
    }
}
