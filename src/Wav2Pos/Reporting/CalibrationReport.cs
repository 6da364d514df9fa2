using System.Globalization;
using System.Net;
using Wav2Pos.Calibration;
using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Reporting;

/// <summary>
/// The page of a calibration: the rig and the walk as for a track, and a chart of the uncertainties and clocks.
/// </summary>
public static class CalibrationReport
{
    private const int BarPixels = 120;

    /// <summary>Writes the page. If that fails, an existing file stays as it was.</summary>
    /// <param name="path">The page.</param>
    /// <param name="title">The heading, such as the recording's name.</param>
    /// <param name="found">From a <see cref="RigCalibrator"/>.</param>
    /// <param name="options">As they were given to it.</param>
    /// <param name="remarks">Its warnings and notes.</param>
    public static void Save(
        string path, string title, FoundMicrophones found, LocatorOptions? options = null, IEnumerable<string>? remarks = null)
    {
        var given = new MicrophoneArray(found.Microphones.Zip(
            found.UncertaintyMetres, (microphone, metres) => metres is null ? microphone : microphone with { Position = null }));
        var page = new TrackReport(title, given, options) { Section = Chart(found) };
        page.ShowEstimated(found.Microphones, found.UncertaintyMetres);
        Array.ForEach([.. found.Walk], page.Add);
        Array.ForEach([.. remarks ?? []], page.Warn);
        page.Save(path);
    }

    private static string Chart(FoundMicrophones found)
    {
        MicrophoneArray microphones = found.Microphones;
        (string Heading, string[] Cells)[] columns =
        [
            ("Name", [.. microphones.Select(microphone => WebUtility.HtmlEncode(microphone.Name))]),
            ("Uncertainty (cm)", Bars([.. found.UncertaintyMetres.Select(metres => 100 * metres)], "0.0")),
            ("Clock starts at (s)", Bars([.. microphones.Select(microphone => microphone.Clock?.OffsetSeconds)], "0.0000")),
            ("Clock drift (ppm)", Bars([.. microphones.Select(microphone => microphone.Clock?.DriftPpm)], "0.0")),
            ("Polarity", [.. microphones.Select(microphone => microphone.IsInverted ? "inverted" : "normal")]),
        ];
        columns = Array.FindAll(columns, column => column.Cells.Any(cell => cell.Length > 0));
        string Row(int index) => $"<tr>{string.Concat(columns.Select(column => $"<td>{column.Cells[index]}</td>"))}</tr>";
        return $"""
            <section class="card">
              <h2>Calibration <span>nine errors in ten lie within twice the uncertainty</span></h2>
              <div class="scroll" tabindex="0" role="group" aria-label="The microphones' uncertainties and clocks">
                <table>
                  <thead><tr>{string.Concat(columns.Select(column => $"<th>{column.Heading}</th>"))}</tr></thead>
                  <tbody>{string.Concat(Enumerable.Range(0, microphones.Count).Select(Row))}</tbody>
                </table>
              </div>
            </section>
            """;
    }

    /// <summary>Each value, and a bar from zero to it on a scale that all share. Empty where there is none.</summary>
    private static string[] Bars(double?[] values, string format)
    {
        double low = Math.Min(0, values.Min() ?? 0), high = Math.Max(low + 1e-9, Math.Max(0, values.Max() ?? 0));
        double Pixel(double value) => BarPixels * (value - low) / (high - low);
        string Bar(double value) => Invariant($"""<svg width="{BarPixels + 1}" height="10" aria-hidden="true">""")
            + Invariant($"""<rect x="{Pixel(Math.Min(0, value)):0.#}" width="{1 + Pixel(low + Math.Abs(value)):0.#}" """)
            + """height="10" fill="var(--caution)"/></svg>""";
        return Array.ConvertAll(values, value =>
            value is { } known ? $"{known.ToString(format, CultureInfo.InvariantCulture)} {Bar(known)}" : "");
    }
}
