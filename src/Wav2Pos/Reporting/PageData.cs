using System.Text.Json;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Reporting;

/// <summary>All that the page shows, as the JSON that Page/data.js reads. Units are metres and seconds.</summary>
internal sealed class PageData(
    string title,
    double seconds,
    LocatorOptions options,
    IReadOnlyList<ReportedMicrophone> microphones,
    IReadOnlyList<TrackPoint> track,
    TruthComparison truth)
{
    /// <summary>Motion capture has hundreds of rows a second. All are scored, but no more than these are drawn.</summary>
    private const int TruthRowsPerSecond = 50;

    /// <summary>Truth further outside the rest is likely in other units, and would shrink the room to a dot.</summary>
    private const double TruthReachMetres = 3;

    public required IReadOnlyList<string> Warnings { get; init; }

    public required IReadOnlyList<Point3> SteadySources { get; init; }

    public required string? HeardMicrophone { get; init; }

    /// <summary>The writer escapes &lt;, so no name can end the script element that holds the JSON.</summary>
    public void Write(Stream stream)
    {
        using var json = new Utf8JsonWriter(stream);
        json.WriteStartObject();
        json.WriteString("title", title);
        json.WriteNumber("seconds", seconds);
        json.WriteString("mode", options.Mode.ToString());
        json.WriteString("heard", HeardMicrophone);
        json.WriteBoolean("truthRests", truth.IsAtRest);
        json.WriteBox("room", options.Bounds);
        json.WriteBox("extent", Extent());
        json.WriteArray("warnings", Warnings, json.WriteStringValue);
        json.WriteArray("microphones", microphones, microphone => microphone.Write(json));
        json.WriteArray("steadySources", SteadySources, position =>
        {
            json.WriteStartObject();
            json.WritePoint("position", position);
            json.WriteEndObject();
        });
        json.WriteArray("tracks", track.GroupBy(row => row.Source).OrderBy(rows => rows.Key), rows => WriteSeries(
            json, rows.Key, "confidence", rows.Select(row => new Sample(row.TimeSeconds, row.Position, row.Confidence))));
        json.WriteArray("truths", truth.Instants.GroupBy(at => at.Truth.Source).OrderBy(rows => rows.Key), rows => WriteSeries(
            json, rows.Key, "error", rows.Select(at => new Sample(at.Truth.TimeSeconds, at.Truth.Position, at.ErrorMetres ?? -1))
                .DistinctBy(sample => Math.Floor((sample.Seconds * TruthRowsPerSecond) + 0.25))));
        if (truth.Score.ErrorsMetres.Count > 0)
        {
            json.WriteStartObject("score");
            json.WriteNumber("mean", truth.Score.MeanMetres);
            json.WriteNumber("median", Statistics.Quantile(truth.Score.ErrorsMetres, 0.5));
            json.WriteNumber("accuracy", truth.Score.Accuracy);
            json.WriteEndObject();
        }

        json.WriteEndObject();
    }

    private Box Extent()
    {
        Point3[] corners = options.Bounds is { } room ? [room.Min, room.Max] : [];
        Point3[] places =
        [
            .. corners,
            .. microphones.Select(shown => shown.Microphone.Position).OfType<Point3>(),
            .. track.Select(row => row.Position),
            .. SteadySources,
        ];
        Box known = places.Length > 0 ? Box.Around(places) : default, reach = known.Grow(TruthReachMetres);
        return Box.Around([known.Min, known.Max, .. truth.Instants.Select(at => at.Truth.Position).Where(reach.Contains)]);
    }

    private static void WriteSeries(Utf8JsonWriter json, int source, string valueName, IEnumerable<Sample> samples)
    {
        Sample[] rows = [.. samples.OrderBy(sample => sample.Seconds)];

        // Steps in thousandths take two or three characters each, however long the take and however far the origin.
        void WriteColumn(string name, Func<Sample, double> column)
        {
            double last = 0;
            json.WriteArray(name, rows.Select(row => Math.Round(1000 * Math.Clamp(column(row), -1e12, 1e12))), next =>
            {
                json.WriteNumberValue((long)(next - last));
                last = next;
            });
        }

        json.WriteStartObject();
        json.WriteNumber("source", source);
        WriteColumn("time", row => row.Seconds);
        WriteColumn("x", row => row.Position.X);
        WriteColumn("y", row => row.Position.Y);
        WriteColumn("z", row => row.Position.Z);
        WriteColumn(valueName, row => row.Value);
        json.WriteEndObject();
    }

    private readonly record struct Sample(double Seconds, Point3 Position, double Value);
}
