using System.Text.Json;
using Wav2Pos.Files.Tables;
using Wav2Pos.Geometry;

namespace Wav2Pos.Files;

/// <summary>Reads and writes tracks: time,source,x,y,z,confidence, in seconds and metres.</summary>
public static class TrackFile
{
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
        foreach ((double seconds, int source, Point3 at, double confidence) in track)
        {
            writer.Write(format == TrackFormat.Csv
                ? $"{header}{Cell.Format(seconds)},{source},{Cell.Format(at)},{Cell.Format(confidence)}\n"
                : $"{{\"time\":{Cell.Format(seconds)},\"source\":{source},\"x\":{Cell.Format(at.X)},\"y\":{Cell.Format(at.Y)},"
                    + $"\"z\":{Cell.Format(at.Z)},\"confidence\":{Cell.Format(confidence)}}}\n");
            writer.Flush();
            header = "";
        }

        writer.Write(header);
        writer.Flush();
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
