using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Neural.Site.Training;

namespace Wav2Pos.Cli.Commands;

internal static class TrainSiteCommand
{
    private const string Description = """
        Fits the paper's network to one array or room, from recordings, simulated scenes or both.
        Example: wav2pos train site --mics mics.csv --room 6x4.5x2.8 --sounds sounds -o room.safetensors
        """;

    public static Command Create()
    {
        static Option<string> Text(string name, string value, string help) => new(name) { HelpName = value, Description = help };
        static Option<int?> Count(string name, string help) => new(name) { HelpName = "N", Description = help };
        static Option<bool> Switch(string name, string help) => new(name) { Description = help };
        var preset = Text("--preset", "compact|paper-cpu|paper-room|paper", "paper needs a GPU. [default: compact]");
        var from = Text("--from", "NAME|FILE", "Go on from this site model.");
        var delays = Text("--delays", "NAME|FILE", "onset (compact's default), gcc-phat, or a model file.");
        var masking = Text("--masking", "fixed|random|wide", "Which inputs to hide. [default: wide, or random for the paper's]");
        var steps = Count("--steps", "The number of batches. [default: 20000, or 500 epochs for paper]");
        var batch = Count("--batch", "Examples per step. [default: 128 with the table, else 64; 256 for the paper's]");
        var rate = Text(
            "--learning-rate", "RATE", "At its peak. [default: 0.003; 0.008 for paper-cpu and paper-room, 0.0005 for paper]");
        var noPairwise = Switch("--no-pairwise-encoding", "Ablation: do not tie a microphone's audio to its position.");
        var noPooling = Switch("--no-max-pooling", "Ablation: leave out the global feature.");
        var noDelays = Switch("--no-delay-features", "Ablation: leave out the time-delay module.");
        var noTable = Switch("--no-pair-table", "Keep a compact model to the paper's layers. It learns far slower.");
        var command = new Command("site", Description)
        {
            preset, from, delays, masking, steps, batch, rate, noPairwise, noPooling, noDelays, noTable,
        };
        var shared = new TrainOptions(command);
        var data = new DataOptions(command);
        command.SetAction(parsed =>
        {
            T? Choice<T>(Option<string> option)
                where T : struct, Enum => parsed.GetValue(option) is { } text ? SceneOptions.Choice<T>(option.Name, text) : null;
            var training = new SiteTraining(data.Read(parsed))
            {
                Preset = Choice<SitePreset>(preset),
                From = parsed.GetValue(from),
                Delays = parsed.GetValue(delays),
                Masking = Choice<Masking>(masking),
                Steps = parsed.GetValue(steps),
                BatchSize = parsed.GetValue(batch),
                LearningRate = parsed.GetValue(rate) is { } text
                    ? OptionValues.Number(rate.Name, text, 0, 1, "AdamW's units")
                    : null,
                PairwiseEncoding = !parsed.GetValue(noPairwise),
                GlobalFeature = !parsed.GetValue(noPooling),
                DelayFeatures = !parsed.GetValue(noDelays),
                PairTable = !parsed.GetValue(noTable),
            };
            return shared.Run(parsed, training.Run);
        });
        return command;
    }
}
