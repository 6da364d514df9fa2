using Wav2Pos.Files.Tables;
using Wav2Pos.Geometry;

namespace Wav2Pos.Files;

/// <summary>Reads and writes where sources really were: time,source,x,y,z,active, in seconds and metres.</summary>
public static class TruthFile
{
    /// <summary>Reads the table in the file's order. Without their columns, the source is 1 and always active.</summary>
    /// <param name="path">The table. Gaps, which are rows with empty or NaN coordinates, are left out.</param>
    /// <param name="units">For a table whose header states none. Metres if null.</param>
    /// <param name="height">The z in metres, for a table with only x and y.</param>
    public static IReadOnlyList<TruthPoint> Read(string path, LengthUnit? units = null, double? height = null)
    {
        var table = new TimedTable(TextFile.Read(path, TimedTable.MaxMegabytes), "active", units, height);
        return [.. table.Read().Select(at => new TruthPoint(at.Seconds, at.Source, at.Position, IsActive(table, at.Row)))];
    }

    /// <summary>Writes the table. If that fails, an existing file stays as it was.</summary>
    public static void Write(string path, IEnumerable<TruthPoint> truth) => AtomicFile.WriteText(path, writer =>
    {
        writer.WriteLine("time,source,x,y,z,active");
        foreach ((double seconds, int source, Point3 position, bool active) in truth)
        {
            writer.WriteLine($"{Cell.Format(seconds)},{source},{Cell.Format(position)},{(active ? 1 : 0)}");
        }
    });

    private static bool IsActive(TimedTable table, Row row) => row[table.LastColumn].ToLowerInvariant() switch
    {
        _ when table.LastColumn < 0 => true,
        "true" or "yes" => true,
        "false" or "no" => false,
        string cell when Cell.TryParse(cell, out double flag, out _) && flag is 0 or 1 => flag == 1,
        string cell => throw table.Table.Error(row, $"active is {Cell.Quote(cell)}. Write 1 for sounding and 0 for silent."),
    };
}
