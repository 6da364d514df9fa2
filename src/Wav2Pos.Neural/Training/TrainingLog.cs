using System.Globalization;
using System.Text;
using Wav2Pos.Files;
using Wav2Pos.Plotting;

namespace Wav2Pos.Neural.Training;

/// <summary>
/// How far a run has come and what it has measured. Checkpoints hold it, so a resumed log has no gap or repeat.
/// </summary>
internal sealed class TrainingLog
{
    /// <summary>The number of steps done.</summary>
    public int Step { get; set; }

    /// <summary>Time spent in those steps, without validation, over every sitting.</summary>
    public double Seconds { get; set; }

    /// <summary>Sums over the steps since the last row.</summary>
    public Totals Pending { get; set; } = new();

    /// <summary>Columns by name: step, seconds, learning_rate, loss, gradient_norm, data_wait, then the validation's.</summary>
    public List<Dictionary<string, double>> Rows { get; set; } = [];

    public void AddStep(double loss, double gradientNorm, TimeSpan time, TimeSpan waited)
    {
        Step++;
        Seconds += time.TotalSeconds;
        Pending = new Totals(
            Pending.Steps + 1,
            Pending.Loss + loss,
            Pending.GradientNorm + gradientNorm,
            Pending.Seconds + time.TotalSeconds,
            Pending.WaitSeconds + waited.TotalSeconds);
    }

    public void AddRow(double learningRate, IEnumerable<KeyValuePair<string, double>> metrics)
    {
        Dictionary<string, double> row = new()
        {
            ["step"] = Step,
            ["seconds"] = Seconds,
            ["learning_rate"] = learningRate,
            ["loss"] = Pending.Loss / Pending.Steps,
            ["gradient_norm"] = Pending.GradientNorm / Pending.Steps,
            ["data_wait"] = Pending.WaitSeconds / Pending.Seconds,
        };
        foreach ((string name, double value) in metrics)
        {
            row.Add(row.ContainsKey(name) ? $"validation_{name}" : name, value);
        }

        Rows.Add(row);
        Pending = new Totals();
    }

    public void SaveCsv(string path)
    {
        string[] columns = [.. Rows.SelectMany(row => row.Keys).Distinct()];
        StringBuilder csv = new StringBuilder().AppendJoin(',', columns).Append('\n');
        foreach (Dictionary<string, double> row in Rows)
        {
            csv.AppendJoin(',', columns.Select(column => row.TryGetValue(column, out double value)
                ? value.ToString(double.IsInteger(value) ? "G" : "G6", CultureInfo.InvariantCulture)
                : "")).Append('\n');
        }

        AtomicFile.Write(path, stream => stream.Write(Encoding.UTF8.GetBytes(csv.ToString())));
    }

    /// <summary>Plots the loss and each of the validation's metrics against the step, as SVG.</summary>
    public void SavePlot(string path)
    {
        string[] columns = [.. Rows.SelectMany(row => row.Keys).Distinct()
            .Except(["step", "seconds", "learning_rate", "gradient_norm", "data_wait"])];
        Chart.SavePanels(path, [.. columns.Select(column => new Chart(
            column == "loss" ? "Training" : "Validation",
            "step",
            column,
            [new Curve("", Rows.Select(row => (row["step"], row.GetValueOrDefault(column, double.NaN))))]))]);
    }

    internal sealed record Totals(
        int Steps = 0, double Loss = 0, double GradientNorm = 0, double Seconds = 0, double WaitSeconds = 0);
}
