using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Neural.Experiments;

namespace Wav2Pos.Cli.Commands;

internal sealed class ReproduceCommand
{
    private const string Description = """
        Runs the paper's experiments, and writes its tables and plots. After Ctrl+C or a kill, the same command resumes.
        Example: wav2pos reproduce -o results --sounds LibriSpeech/test-clean
        Example: wav2pos reproduce -o results --sounds LibriSpeech/test-clean --luvira LuViRA --scale paper --device cuda --slurm
        """;

    private readonly Option<string> scale = new("--scale")
    {
        HelpName = "tiny|small|medium|paper",
        Description = "small takes about an hour of one core, and paper weeks of a GPU. [default: small]",
    };

    private readonly Option<string> luvira = new("--luvira")
    {
        HelpName = "DIR",
        Description = "LuViRA's takes. [default: a simulated stand-in]",
    };
    private readonly Option<string> sounds = new("--sounds")
    {
        HelpName = "DIR",
        Description = "Speech, or the folders speech and music. [default: synthetic]",
    };
    private readonly Option<string> testSounds = new("--test-sounds")
    {
        HelpName = "DIR",
        Description = "The same for the tests. [default: held out from --sounds]",
    };
    private readonly Option<string> job = new("--job")
    {
        HelpName = "LIST",
        Description = "Do only these jobs, by number, as in 7 or 1-5,9.",
    };
    private readonly Option<bool> list = new("--list") { Description = "Show the jobs and which are done, and do none." };
    private readonly Option<bool> slurm = new("--slurm")
    {
        Description = "Print a script for sbatch that does the jobs as an array, and do none.",
    };
    private readonly TrainOptions training;

    private ReproduceCommand(Command command)
    {
        training = new TrainOptions(command, "DIR", "The folder for the models, tables and plots.");
        Array.ForEach<Option>([scale, luvira, sounds, testSounds, job, list, slurm], command.Add);
    }

    public static Command Create()
    {
        var command = new Command("reproduce", Description);
        command.SetAction(new ReproduceCommand(command).Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        if (new[] { parsed.GetValue(job) is not null, parsed.GetValue(list), parsed.GetValue(slurm) }.Count(given => given) > 1)
        {
            throw new InputException("--job, --list and --slurm each choose what to do. Give one of them.");
        }

        IReadOnlyList<string> all = Reproduction.Jobs;
        IEnumerable<string> chosen = parsed.GetValue(job) is { } numbers
            ? [.. OptionValues.Ranges(job.Name, numbers, all.Count, $"job numbers from 1 to {all.Count}")
                .Select(number => all[number - 1])]
            : all;
        var reproduction = new Reproduction(training.Output(parsed))
        {
            Scale = SceneOptions.Choice<ReproductionScale>(scale.Name, parsed.GetValue(scale) ?? "small"),
            Luvira = parsed.GetValue(luvira),
            Sounds = parsed.GetValue(sounds),
            TestSounds = parsed.GetValue(testSounds),
            Warn = Messages.Warn,
        };
        if (parsed.GetValue(list))
        {
            StandardOutput.Write(writer => writer.Write(string.Concat(
                all.Select((name, index) => $"{index + 1,2}  {(reproduction.IsDone(name) ? "done " : "to do")}  {name}\n"))));
            return ExitCode.Success;
        }

        return training.Run(parsed, (_, options, cancellation) =>
        {
            reproduction.Run(
                parsed.GetValue(slurm) ? [] : chosen,
                options,
                name => Messages.Note($"Job {all.Index().First(item => item.Item == name).Index + 1} of {all.Count}: {name}"),
                cancellation);
            if (parsed.GetValue(slurm))
            {
                StandardOutput.Write(writer => writer.Write(SlurmScript.For(parsed, options)));
            }
        });
    }
}
