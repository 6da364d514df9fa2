using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Neural.Baselines;
using Wav2Pos.Neural.Site.Training;

namespace Wav2Pos.Cli.Commands;

internal static class TrainBaselineCommand
{
    private const string Description = """
        Trains DI-NN or GNN, the networks that the paper compares with. Give the result to --model.
        Example: wav2pos train baseline gnn --mics mics.csv --room 6x4.5x2.8 --sounds sounds -o gnn.safetensors
        """;

    public static Command Create()
    {
        var network = new Argument<string>("NETWORK") { Description = "di-nn or gnn." };
        var preset = new Option<SitePreset>("--preset")
        {
            HelpName = "compact|paper",
            Description = "Narrow, for a CPU, or as published. [default: compact]",
        };
        var subsets = new Option<string>("--subsets")
        {
            HelpName = "N[:M]",
            Description = "Train on random subsets of so many microphones; 5:11 gives GNN-M.",
        };
        var steps = new Option<int?>("--steps")
        {
            HelpName = "N",
            Description = "The number of batches. [default: 10000, or 500 epochs for paper]",
        };
        var command = new Command("baseline", Description) { network, preset, subsets, steps };
        var shared = new TrainOptions(command);
        var data = new DataOptions(command);
        command.SetAction(parsed =>
        {
            Baseline baseline = parsed.GetRequiredValue(network).ToLowerInvariant() switch
            {
                "di-nn" => Baseline.DiNn,
                "gnn" => Baseline.Gnn,
                var other => throw new InputException($"There is no baseline '{other}' to train. Give di-nn or gnn."),
            };
            var training = new BaselineTraining(baseline, data.Read(parsed))
            {
                Preset = parsed.GetValue(preset),
                Subsets = parsed.GetValue(subsets) is { } sizes
                    ? OptionValues.Interval(subsets.Name, sizes)
                    : default(Simulation.Interval?),
                Steps = parsed.GetValue(steps),
            };
            return shared.Run(parsed, training.Run);
        });
        return command;
    }
}
