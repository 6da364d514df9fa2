using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Neural.Site.Training;

namespace Wav2Pos.Cli.Commands;

internal static class TrainNgccCommand
{
    private const string Description = """
        Trains NGCC-PHAT on random pairs of microphones. Give the result to --delays, in locate or in train site.
        Example: wav2pos train ngcc --mics mics.csv --sounds sounds -o ngcc.safetensors
        """;

    public static Command Create()
    {
        var usual = new NgccTraining(new TrainingData());
        Option<int> Count(string name, string description, int value) =>
            new(name) { HelpName = "N", Description = description, DefaultValueFactory = _ => value };
        Option<int> width = Count("--width", "Channels in every layer. The work grows with its square.", usual.Channels);
        Option<int> steps = Count("--steps", "The number of batches.", usual.Steps);
        Option<int> batch = Count("--batch", "Pairs per step.", usual.BatchSize);
        var command = new Command("ngcc", Description) { width, steps, batch };
        var shared = new TrainOptions(command);
        var data = new DataOptions(command);
        command.SetAction(parsed =>
        {
            var training = new NgccTraining(data.Read(parsed))
            {
                Channels = parsed.GetValue(width),
                Steps = parsed.GetValue(steps),
                BatchSize = parsed.GetValue(batch),
            };
            return shared.Run(parsed, training.Run);
        });
        return command;
    }
}
