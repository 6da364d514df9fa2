using System.CommandLine;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Neural.Training;
using static System.FormattableString;

namespace Wav2Pos.Cli.Options;

/// <summary>The options, progress and messages that every kind of training shares.</summary>
internal sealed class TrainOptions
{
    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "FILE",
        Description = "The model file. Checkpoints and metrics logs go beside it.",
        Required = true,
    };

    private readonly Option<int> seed =
        new("--seed") { HelpName = "N", Description = "Decides weights and data.", DefaultValueFactory = _ => 1 };

    private readonly Option<string> device =
        new("--device") { HelpName = "cpu|cuda", Description = "Where to train.", DefaultValueFactory = _ => "cpu" };

    private readonly Option<int?> threads =
        new("--threads") { HelpName = "N", Description = "How many threads may work. [default: one per core]" };

    public TrainOptions(Command command) => Array.ForEach<Option>([output, seed, device, threads], command.Add);

    /// <summary>For a command whose output is not one model file.</summary>
    public TrainOptions(Command command, string outputName, string outputDescription)
        : this(command) => (output.HelpName, output.Description) = (outputName, outputDescription);

    public string Output(ParseResult parsed) => parsed.GetRequiredValue(output);

    /// <summary>Runs a training, which gets the model's path.</summary>
    public int Run(ParseResult parsed, Action<string, TrainingOptions, CancellationToken> train)
    {
        using var interrupt = new Interrupt();
        using var progress = new StageBars();
        string path = Output(parsed);
        var options = new TrainingOptions
        {
            Seed = parsed.GetValue(seed),
            Device = parsed.GetRequiredValue(device),
            Threads = parsed.GetValue(threads) ?? new TrainingOptions().Threads,
            Command = string.Join(' ', parsed.Tokens.Select(token => Messages.AsArgument(token.Value)).Prepend("wav2pos")),
            Progress = progress,
            Logged = Console.IsErrorRedirected ? null : NoteMetrics,
        };
        try
        {
            train(path, options, interrupt.Token);
        }
        catch (OperationCanceledException)
        {
            Messages.Note("Stopped. The same command resumes from the last checkpoint.");
            return ExitCode.Failure;
        }

        Messages.Note($"Wrote {path}.");
        return ExitCode.Success;
    }

    private static void NoteMetrics(string stage, IReadOnlyDictionary<string, double> row) =>
        Messages.Note($"{stage}: {string.Join("  ", row.Select(cell => Invariant($"{cell.Key} {cell.Value:0.####}")))}");
}
