using Wav2Pos.Dsp;
using Wav2Pos.Files.Tables;
using Wav2Pos.Geometry;

namespace Wav2Pos.Evaluation.Layouts;

/// <summary>
/// LuViRA's truth: either converted, with a position per object in metres, or raw, with one per marker in millimetres.
/// </summary>
internal sealed class MotionCapture
{
    private readonly string path;
    private readonly string[] columns;
    private readonly double[][] rows;

    private MotionCapture(string path, string[] columns, double[][] rows) =>
        (this.path, this.columns, this.rows, IsRaw) = (path, columns, rows, columns.Contains("speaker1x"));

    /// <summary>Raw truth counts its time from the start signal, and converted truth from the start of the audio.</summary>
    public bool IsRaw { get; }

    /// <summary>The time of the last row.</summary>
    public double Seconds => rows[^1][Array.IndexOf(columns, "time")];

    public static MotionCapture Read(string path)
    {
        var file = TextFile.Read(path, TimedTable.MaxMegabytes);
        static string[] Names(Row row) =>
            [.. row.Cells.Select(cell => string.Concat(cell.Where(char.IsLetterOrDigit)).ToLowerInvariant())];
        static bool IsHeader(Row row) =>
            Names(row) is var names && names.Contains("time") && names.Intersect(["speakerx", "speaker1x"]).Any();
        foreach (char separator in "\t,;")
        {
            IEnumerable<Row> lines = RowSplitter.Split(file, separator);
            if (lines.Take(RowSplitter.SampleRows).FirstOrDefault(IsHeader) is { } header)
            {
                double Number(Row row, int column) =>
                    Cell.TryParse(row[column], out double value, out _) ? value
                    : Cell.IsMissing(row[column]) ? double.NaN
                    : throw new InputException(
                        $"{path}, line {row.Line}: {Cell.Quote(row[column])} is not a number. Write NaN for a gap.");

                string[] names = Names(header);
                static bool IsUsed(string name) => name == "time" || name is [.., 'x' or 'y' or 'z'];
                return new MotionCapture(path, names, [.. lines.Where(row => row.Line > header.Line && !row.IsComment)
                    .Select(row => names.Select((name, column) => IsUsed(name) ? Number(row, column) : 0).ToArray())]);
            }
        }

        throw new InputException(
            $"{path} is not LuViRA's truth. "
            + "It needs the columns time and speaker_x to speaker_z, or Time and 'speaker1 X' to 'speaker4 Z'.");
    }

    /// <summary>A microphone stands still, so its place is the median over time. Null if it was never seen.</summary>
    public Point3? Microphone(int number) => IsRaw
        ? (Median($"mic{number:00}r") + Median($"mic{number:00}l")) / 2
        : Median($"mic{number}");

    /// <summary>The instants at which the loudspeaker was seen.</summary>
    public IEnumerable<(double Seconds, Point3 Position)> Loudspeaker()
    {
        int time = Array.IndexOf(columns, "time");
        Point3[][] markers =
            [.. (IsRaw ? ["speaker1", "speaker2", "speaker3", "speaker4"] : (string[])["speaker"]).Select(Positions)];
        (double Seconds, Point3[] Markers)[] seen =
            [.. rows.Select((row, index) => (row[time], markers.Select(marker => marker[index]).ToArray()))
            .Where(at => double.IsFinite(at.Item1) && at.Item2.All(marker => marker.IsFinite))];
        return seen.Length > 0
            ? seen.Select(at => (at.Seconds, IsRaw ? FromMarkers(at.Markers) : at.Markers[0]))
            : throw new InputException($"{path} never has the loudspeaker's whole position. Check that it is the take's truth.");
    }

    /// <summary>The fourth marker projected on the plane of the other three, which are told apart by their distances.</summary>
    private static Point3 FromMarkers(Point3[] markers)
    {
        Point3 a = markers.MaxBy(marker => markers.Sum(marker.DistanceTo));
        Point3[] byDistance = [.. markers.OrderBy(a.DistanceTo)];
        (Point3 c, Point3 fourth, Point3 b) = (byDistance[1], byDistance[2], byDistance[3]);
        Point3 normal = (b - a).Cross(c - a);
        return fourth - (normal * ((fourth - a).Dot(normal) / Math.Max(normal.Dot(normal), 1e-18)));
    }

    private Point3? Median(string name)
    {
        Point3[] seen = [.. Positions(name).Where(position => position.IsFinite)];
        double Along(int axis) => Statistics.Quantile(seen.Select(position => position[axis]), 0.5);
        return seen.Length == 0 ? null : new Point3(Along(0), Along(1), Along(2));
    }

    /// <summary>In metres for each row, and not finite where the object is lost or has no columns.</summary>
    private Point3[] Positions(string name)
    {
        int[] axes = [.. "xyz".Select(axis => Array.IndexOf(columns, name + axis))];
        var lost = new Point3(double.NaN, double.NaN, double.NaN);
        return [.. rows.Select(row => axes.Contains(-1) ? lost : new Point3(row[axes[0]], row[axes[1]], row[axes[2]]))
            .Select(position => !IsRaw ? position : position == default ? lost : position / 1000)];
    }
}
