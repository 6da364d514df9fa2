using System.Globalization;
using Wav2Pos.Evaluation;
using Wav2Pos.Files;
using Wav2Pos.Files.Tables;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Plotting;
using static Wav2Pos.Files.Tables.TextTable;

namespace Wav2Pos.Neural.Experiments;

/// <summary>Writes results.md, and a CSV file for each table and the plots beside it, from whichever jobs are done.</summary>
/// <param name="folder">Where to.</param>
/// <param name="results">By job. Null for one that is not done.</param>
/// <param name="data">What the takes are, for the plots' titles and the CSV files.</param>
internal sealed class ResultsPage(string folder, IReadOnlyDictionary<string, JobResult?> results, string data)
{
    private const string Pending = "not run";

    public void Write(string introduction)
    {
        Experiment[] plotted = [.. PaperExperiments.All.Where(experiment => experiment.Axes is not null)];
        Chart.SavePanels(Path.Combine(folder, "six-faces.svg"), [.. plotted.Select(Plot)]);
        IEnumerable<string> tests = PaperProtocol.Published.Splits.SelectMany(takes => takes);
        Chart.SavePanels(Path.Combine(folder, "distributions.svg"), [.. tests.Select(Distributions)]);
        AtomicFile.WriteText(Path.Combine(folder, "results.md"), page =>
        {
            page.Write($"# The paper's experiments\n\n{introduction}\n\n");
            page.Write("A cell holds our figure, half the width of its 95 % interval, and in parentheses the paper's figure.\n");
            foreach (Experiment experiment in PaperExperiments.All)
            {
                AtomicFile.WriteText(Path.Combine(folder, $"{experiment.Name}.csv"), Cells(experiment).WriteCsv);
                page.Write($"\n## {experiment.Title}\n\n{experiment.Caption}\n\n");
                Grid(experiment).WriteMarkdown(page);
                page.Write(experiment == plotted[^1] ? "\n![The six-face simulation](six-faces.svg)\n" : "");
            }

            page.Write("\n## Error distributions\n\n![Error distributions](distributions.svg)\n");
        });
    }

    private static string Text(double? value, Measure measure) => value is not double number || !double.IsFinite(number) ? ""
        : number.ToString(
            measure switch { Measure.Parameters => "0,,.0## M", Measure.TrainingHours => "0.0#", _ => "0.0" },
            CultureInfo.InvariantCulture);

    private Estimate? Figure(Entry entry) =>
        results[entry.Job]?.Figures.TryGetValue(entry.Key, out Estimate figure) == true ? figure : null;

    private string CellOf(Entry entry)
    {
        string ours = Figure(entry) is not { } figure ? Pending
            : Text(figure.Value, entry.Measure)
                + (double.IsNaN(figure.Low) ? "" : $" ± {Text((figure.High - figure.Low) / 2, entry.Measure)}");
        return entry.Paper is null ? ours : $"{ours} ({Text(entry.Paper, entry.Measure)})".TrimStart();
    }

    private TextTable Grid(Experiment experiment) => new(
        ["", .. experiment.Entries.Select(entry => entry.Column).Distinct()],
        [.. experiment.Entries.GroupBy(entry => entry.Row).Select(row => (string[])[row.Key, .. row.Select(CellOf)])]);

    private TextTable Cells(Experiment experiment) => new(
        ["data", "row", "column", "value", "low", "high", "paper"],
        [.. from entry in experiment.Entries
            let figure = Figure(entry)
            select (string[])
            [
                experiment.Axes is null ? data : "simulation", entry.Row.Replace("+ ", "with "), entry.Column,
                Number(figure?.Value), Number(figure?.Low), Number(figure?.High), Number(entry.Paper),
            ]]);

    private Chart Plot(Experiment experiment) => new(
        experiment.Title,
        experiment.Axes!.Value.X,
        experiment.Axes.Value.Y,
        [.. experiment.Entries.GroupBy(entry => entry.Row).Select(row => new Curve(
            row.Key, row.Select(entry =>
                (double.Parse(entry.Column, CultureInfo.InvariantCulture), Figure(entry)?.Value ?? double.NaN))))]);

    /// <summary>A method that is not done keeps its place, so that colours mean the same in every panel.</summary>
    private Chart Distributions(string take) => ScoreTable.Distributions(
        $"{take} ({data})",
        PaperExperiments.Splits.Entries.Where(entry => entry.Column == take)
            .Select(entry => (entry.Row, results[entry.Job]?.Scores.GetValueOrDefault(entry.Condition.Key)?.Distribution ?? [])));
}
