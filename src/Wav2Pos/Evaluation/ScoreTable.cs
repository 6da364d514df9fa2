using System.Globalization;
using Wav2Pos.Files;
using Wav2Pos.Files.Tables;
using Wav2Pos.Plotting;
using static Wav2Pos.Files.Tables.TextTable;

namespace Wav2Pos.Evaluation;

/// <summary>Scores side by side, as a table and as a plot of their error distributions.</summary>
public sealed class ScoreTable
{
    private static readonly string[] LabelHeadings = ["method", "setup", "microphones", "take"];

    private readonly List<(string[] Labels, ScoreSummary Score)> rows = [];

    /// <summary>Adds a row.</summary>
    /// <param name="method">What to call the method.</param>
    /// <param name="score">Its figures.</param>
    /// <param name="options">The conditions, if it was run here.</param>
    /// <param name="take">The take's name, or null for all takes together.</param>
    public void Add(string method, ScoreSummary score, EvaluationOptions? options = null, string? take = null) =>
        rows.Add((
            [method, options?.SetupName ?? "", options?.KnownMicrophones is int count ? $"{count}" : "all", take ?? "all"],
            score));

    /// <summary>Writes Markdown in centimetres and per cent, with 95 % intervals, and without columns that say nothing.</summary>
    public void WriteMarkdown(TextWriter writer)
    {
        (string Heading, Func<ScoreSummary, string> Cell)[] figures =
        [
            ("MAE, cm", score => Hundredths(score.MeanMetres)),
            ("median, cm", score => Hundredths(score.MedianMetres)),
            ("within 30 cm, %", score => Hundredths(score.Accuracy)),
            ("missed, %", score => Hundredths(score.Missed)),
            ("microphone MAE, cm", score => score.MicrophoneMetres is { } error ? Hundredths(error) : ""),
            ("identity switches", score => $"{score.IdentitySwitches}"),
            ("false tracks", score => $"{score.FalseTracks}"),
        ];
        figures = [.. figures.Where(figure => rows.Any(row => figure.Cell(row.Score).Length > 0))];
        int[] labels = [.. Enumerable.Range(0, LabelHeadings.Length)
            .Where(label => label == 0 || rows.Any(row => row.Labels[label] is not ("" or "1a" or "all")))];
        new TextTable(
            [.. labels.Select(label => LabelHeadings[label]), .. figures.Select(figure => figure.Heading)],
            [.. rows.Select(row =>
                (string[])[.. labels.Select(label => row.Labels[label]), .. figures.Select(figure => figure.Cell(row.Score))])])
            .WriteMarkdown(writer);
    }

    /// <summary>Writes CSV in metres and shares, always with the same columns.</summary>
    public void WriteCsv(TextWriter writer)
    {
        static string[] Three(Estimate? estimate) => [Number(estimate?.Value), Number(estimate?.Low), Number(estimate?.High)];
        static string[] Headed(string name) => [name, $"{name}_low", $"{name}_high"];
        new TextTable(
            [
                .. LabelHeadings, "instants", .. Headed("mae"), "median", .. Headed("accuracy"), "missed",
                .. Headed("microphone_mae"), "identity_switches", "false_tracks",
            ],
            [.. from row in rows
                let score = row.Score
                select (string[])
                [
                    .. row.Labels, $"{score.Instants}", .. Three(score.MeanMetres), Number(score.MedianMetres),
                    .. Three(score.Accuracy), Number(score.Missed), .. Three(score.MicrophoneMetres),
                    $"{score.IdentitySwitches}", $"{score.FalseTracks}",
                ]]).WriteCsv(writer);
    }

    /// <summary>Writes CSV to a file whose name ends in .csv, and otherwise Markdown.</summary>
    public void Save(string path) =>
        AtomicFile.WriteText(path, path.EndsWith(".csv", StringComparison.OrdinalIgnoreCase) ? WriteCsv : WriteMarkdown);

    /// <summary>Plots, as SVG, the cumulative error distribution of each row that stands for all takes.</summary>
    public void SavePlot(string path)
    {
        var pooled = rows.FindAll(row => row.Labels[3] == "all");
        string Telling(string[] labels, int label, string format) =>
            pooled.DistinctBy(row => row.Labels[label]).Count() > 1 ? format.Replace("#", labels[label]) : "";
        Distributions("Error distribution", pooled.Select(row =>
            (row.Labels[0] + Telling(row.Labels, 1, ", #") + Telling(row.Labels, 2, ", # microphones"), row.Score.Distribution)))
                .Save(path);
    }

    internal static Chart Distributions(string title, IEnumerable<(string Name, IReadOnlyList<double> Shares)> rows) => new(
        title,
        "Error, cm",
        "Instants with a smaller error, %",
        [.. rows
            .Select(row => new Curve(row.Name, row.Shares.Select((share, centimetres) => ((double)centimetres, 100 * share))))])
    {
        YRange = (0, 101),
    };

    /// <summary>Metres as centimetres, or a share as per cent, with the interval.</summary>
    internal static string Hundredths(Estimate estimate) => double.IsNaN(estimate.Low)
        ? Hundredths(estimate.Value)
        : $"{Hundredths(estimate.Value)} ({Hundredths(estimate.Low)} to {Hundredths(estimate.High)})";

    private static string Hundredths(double value) => (100 * value).ToString("0.0", CultureInfo.InvariantCulture);
}
