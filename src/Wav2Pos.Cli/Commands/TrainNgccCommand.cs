using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Neural.Site.Training;

namespace Wav2Pos.Cli.Commands;

internal static class TrainNgccCommand
{
    private const string Description = """
        Trains NGCC-PHAT on random pairs of microphones. Give the result to --delays, in locate or in train site.
        Example: wav2pos train ngcc --preset compact --mics mics.csv --sounds sounds -o ngcc.safetensors
        """;

    public static Command Create()
    {
        static Option<int?> Count(string name, string help) => new(name) { HelpName = "N", Description = help };
        var preset = new Option<string>("--preset")
        {
            HelpName = "compact|paper",
            Description = "compact suits a CPU, and paper is its authors' recipe. [default: paper]",
        };
        var width = Count("--width", "Channels in every layer. The work grows with its square. [default: 128; 16 for compact]");
        var steps = Count("--steps", "The number of batches. [default: 20000; 3000 for compact]");
        var batch = Count("--batch", "About how many pairs a step takes. [default: 32; 30 for compact]");
        var command = new Command("ngcc", Description) { preset, width, steps, batch };
        var shared = new TrainOptions(command);
        var data = new DataOptions(command);
        command.SetAction(parsed =>
        {
            var size = SceneOptions.Choice<SitePreset>(preset.Name, parsed.GetValue(preset) ?? "paper");
            NgccTraining usual = size == SitePreset.Paper ? new(data.Read(parsed)) : NgccTraining.Compact(data.Read(parsed));
            NgccTraining training = usual with
            {
                Channels = parsed.GetValue(width) ?? usual.Channels,
                Steps = parsed.GetValue(steps) ?? usual.Steps,
                BatchSize = parsed.GetValue(batch) ?? usual.BatchSize,
            };
            return shared.Run(parsed, training.Run);
        });
        return command;
    }
}
