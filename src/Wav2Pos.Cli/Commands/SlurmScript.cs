using System.CommandLine;
using Wav2Pos.Neural.Experiments;
using Wav2Pos.Neural.Training;

namespace Wav2Pos.Cli.Commands;

/// <summary>What <c>reproduce --slurm</c> prints: a script in which each task of an array runs one job.</summary>
internal static class SlurmScript
{
    public static string For(ParseResult parsed, TrainingOptions options)
    {
        bool usesGpu = options.Device != "cpu";
        string array = usesGpu ? "" : $"\n#SBATCH --array=1-{Reproduction.Jobs.Count}";
        string submission = usesGpu ? TwoArrays(options.Device) : "";
        string device = usesGpu ? "\"$1\"" : "cpu";
        return $"""
            #!/bin/sh
            #SBATCH --job-name=wav2pos{array}
            #SBATCH --cpus-per-task={options.Threads}
            #SBATCH --mem=16G
            #SBATCH --requeue
            # Add your partition, account and time limit. Submit it again to resume the jobs that ran out of time.
            {submission}cd {Quoted(Environment.CurrentDirectory)} || exit 1
            exec {CommandWithoutDevice(parsed)} --device {device} --job "$SLURM_ARRAY_TASK_ID"

            """;
    }

    /// <summary>Outside Slurm the script submits itself twice, with the device as its argument.</summary>
    private static string TwoArrays(string gpu) => $"""
        if [ -z "$SLURM_ARRAY_TASK_ID" ]; then
            # Only the jobs that train get a GPU.
            sbatch --array={Tasks(training: true)} --gres=gpu:1 "$0" {Quoted(gpu)} || exit 1
            exec sbatch --array={Tasks(training: false)} "$0" cpu
        fi

        """;

    private static string Tasks(bool training) => string.Join(
        ',', Reproduction.Jobs.Index().Where(job => Reproduction.Trains(job.Item) == training).Select(job => job.Index + 1));

    private static string CommandWithoutDevice(ParseResult parsed)
    {
        string[] program = Path.GetFileNameWithoutExtension(Environment.ProcessPath) == "dotnet"
            ? [Environment.ProcessPath!, Environment.GetCommandLineArgs()[0]]
            : [Environment.ProcessPath!];
        List<string> given = [.. parsed.Tokens.Select(token => token.Value).Where(word => word != "--slurm")];
        if (given.IndexOf("--device") is >= 0 and int device)
        {
            given.RemoveRange(device, 2);
        }

        return string.Join(' ', program.Concat(given).Select(Quoted));
    }

    /// <summary>So that the shell takes the word as it is.</summary>
    private static string Quoted(string word) => $"'{word.Replace("'", @"'\''")}'";
}
