using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Evaluation;
using Wav2Pos.Files;

namespace Wav2Pos.Cli.Commands;

internal sealed class EvaluateCommand
{
    private const string Description = """
        Scores methods on a data set, or an existing track, as the paper does: errors cut at 3 m, with 95 % intervals.
        Example: wav2pos evaluate scenes --no-track --against srp-phat,multilat --plot errors.svg
        Example: wav2pos evaluate truth.csv --track track.csv
        """;

    private readonly Argument<string> data = new("DATA")
    {
        Description = "A scene, a folder of scenes, LuViRA's folder, or with --track a truth table.",
    };
    private readonly Option<string> track = new("--track")
    {
        HelpName = "FILE",
        Description = "Score this track instead of running a method.",
    };
    private readonly Option<string> takes = new("--takes")
    {
        HelpName = "LIST",
        Description = "Only the takes with these names, as in 'speech*,music0003'.",
    };
    private readonly Option<string> against = new("--against")
    {
        HelpName = "LIST",
        Description = "Further methods, model names or model files to score.",
    };
    private readonly Option<bool> horizontal = new("--horizontal") { Description = "Leave z out of the errors." };
    private readonly Option<bool> perTake = new("--per-take") { Description = "Add a row for each take." };
    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "FILE",
        Description = "The table: CSV for FILE.csv, else Markdown. [default: standard output]",
    };
    private readonly Option<string> plot = new("--plot") { HelpName = "FILE.svg", Description = "Plot the error distributions." };
    private readonly MethodOptions method;
    private readonly ConditionOptions conditions;

    private EvaluateCommand(Command command)
    {
        command.Add(data);
        Array.ForEach<Option>([track, takes, output, plot, perTake, horizontal], command.Add);
        method = new MethodOptions(command);
        command.Add(against);
        conditions = new ConditionOptions(command);
    }

    public static Command Create()
    {
        var command = new Command("evaluate", Description);
        command.SetAction(new EvaluateCommand(command).Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        (string? tablePath, string? plotPath) =
            (parsed.GetValue(output) is "-" ? null : parsed.GetValue(output), parsed.GetValue(plot));
        if (plotPath?.EndsWith(".svg", StringComparison.OrdinalIgnoreCase) == false)
        {
            throw new InputException($"--plot writes SVG, so it cannot be '{plotPath}'. Give a name that ends in .svg.");
        }

        string?[] models = [.. method.InputPaths(parsed), .. OptionValues.List(parsed.GetValue(against))];
        OutputGuard.Check([tablePath, plotPath], [parsed.GetValue(data), parsed.GetValue(track), .. models]);
        ScoreTable table = parsed.GetValue(track) is { } file ? ScoreTrack(parsed, file) : ScoreMethods(parsed);
        if (tablePath is null)
        {
            StandardOutput.Write(table.WriteMarkdown);
        }
        else
        {
            table.Save(tablePath);
        }

        if (plotPath is not null)
        {
            table.SavePlot(plotPath);
        }

        return ExitCode.Success;
    }

    private ScoreTable ScoreTrack(ParseResult parsed, string file)
    {
        Option[] fitting = [track, takes, output, plot, horizontal];
        if (parsed.CommandResult.Command.Options.Except(fitting)
            .FirstOrDefault(option => parsed.GetResult(option) is { Implicit: false }) is { } idle)
        {
            throw new InputException($"--track scores a finished track, so {idle.Name} would do nothing. Leave out one of them.");
        }

        string path = parsed.GetRequiredValue(data);
        IReadOnlyList<TruthPoint> truth = !Directory.Exists(path) ? TruthFile.Read(path)
            : OpenData(parsed) is [var only] ? only.Truth
            : throw new InputException(
                $"{path} holds several takes, and a track belongs to one. Give its folder, or name it with --takes.");
        if (!truth.Any(instant => instant.Active))
        {
            throw new InputException(
                $"{path} has no instant at which a source is active, so nothing can be scored. Check that it is the truth.");
        }

        ScoreSummary score = ScoreSummary.Of([Evaluator.Score(TrackFile.Read(file), truth, parsed.GetValue(horizontal))]);
        if (score.Missed > 0.5)
        {
            Messages.Warn(
                $"{file} has no row near most instants of the truth, which count as 3 m. Check that their times agree.");
        }

        var table = new ScoreTable();
        table.Add(Path.GetFileName(file), score);
        return table;
    }

    private ScoreTable ScoreMethods(ParseResult parsed)
    {
        EvaluationOptions[] all =
            [.. conditions.Read(parsed).Select(options => options with { Horizontal = parsed.GetValue(horizontal) })];
        (string Name, LocationMethod Method)[] methods =
        [
            (method.Describe(parsed), method.Read(parsed)),
            .. OptionValues.List(parsed.GetValue(against)).Select(name => (name, MethodOptions.ByName(name))),
        ];
        DataSet set = OpenData(parsed);
        Array.ForEach(all, options => Evaluator.Check(set, options));
        using var interrupt = new Interrupt();
        var table = new ScoreTable();
        int done = 0;
        foreach (EvaluationOptions options in all)
        {
            foreach ((string name, LocationMethod candidate) in methods)
            {
                using var progress = new ProgressBar($"Scoring {++done} of {all.Length * methods.Length}");
                (ScoreSummary pooled, IReadOnlyList<ScoreSummary> each) =
                    Evaluator.Run(set, candidate, options, progress, interrupt.Token);
                table.Add(name, pooled, options);
                foreach ((LabelledTake take, ScoreSummary score) in set.Zip(parsed.GetValue(perTake) ? each : []))
                {
                    table.Add(name, score, options, take.Name);
                }
            }
        }

        return table;
    }

    private DataSet OpenData(ParseResult parsed)
    {
        HashSet<string> said = [];
        var set = DataSet.Open(parsed.GetRequiredValue(data), warning =>
        {
            // Each method reads the audio anew.
            if (said.Add(warning))
            {
                Messages.Warn(warning);
            }
        });
        return parsed.GetValue(takes) is { } names ? set.Matching(OptionValues.List(names)) : set;
    }
}
