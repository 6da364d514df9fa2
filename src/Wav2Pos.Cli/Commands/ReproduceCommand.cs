using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Neural.Experiments;
using Wav2Pos.Neural.Training;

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

    /// <summary>This very command, for the task's own job. Words are quoted so that the shell takes them as they are.</summary>
    private static string SlurmScript(TrainingOptions options, ParseResult parsed)
    {
        static string Quoted(string word) => $"'{word.Replace("'", @"'\''")}'";
        string[] program = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0]]
            : [Environment.ProcessPath!];
        string[] given = [.. parsed.Tokens.Select(token => token.Value).Where(word => word != "--slurm")];
        int device = given.IndexOf("--device");
        string[] words = [.. program, .. device < 0 ? given : [.. given[..device], .. given[(device + 2)..]]];
        bool usesGpu = options.Device != "cpu";
        static string Tasks(bool training) => string.Join(
            ',', Reproduction.Jobs.Index().Where(job => Reproduction.Trains(job.Item) == training).Select(job => job.Index + 1));
        string twoArrays = $"""
            if [ -z "$SLURM_ARRAY_TASK_ID" ]; then
                # Only the jobs that train get a GPU.
                sbatch --array={Tasks(training: true)} --gres=gpu:1 "$0" {Quoted(options.Device)} || exit 1
                exec sbatch --array={Tasks(training: false)} "$0" cpu
            fi

            """;
        return $"""
            #!/bin/sh
            #SBATCH --job-name=wav2pos{(usesGpu ? "" : $"\n#SBATCH --array=1-{Reproduction.Jobs.Count}")}
            #SBATCH --cpus-per-task={options.Threads}
            #SBATCH --mem=16G
            #SBATCH --requeue
            # Add your partition, account and time limit. Submit it again to resume the jobs that ran out of time.
            {(usesGpu ? twoArrays : "")}cd {Quoted(Environment.CurrentDirectory)} || exit 1
            exec {string.Join(' ', words.Select(Quoted))} --device {(usesGpu ? "\"$1\"" : "cpu")} --job "$SLURM_ARRAY_TASK_ID"

            """;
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
            Scale = ReadScale(parsed),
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
                StandardOutput.Write(writer => writer.Write(SlurmScript(options, parsed)));
            }
        });
    }

    private ReproductionScale ReadScale(ParseResult parsed) => parsed.GetValue(scale)?.ToLowerInvariant() switch
    {
        "tiny" => ReproductionScale.Tiny,
        null or "small" => ReproductionScale.Small,
        "medium" => ReproductionScale.Medium,
        "paper" => ReproductionScale.Paper,
        var other => throw new InputException($"--scale cannot be '{other}'. Give tiny, small, medium or paper."),
    };
}
