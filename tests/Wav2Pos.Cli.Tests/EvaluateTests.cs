using System.Diagnostics;
using Wav2Pos.Simulation;

namespace Wav2Pos.Cli.Tests;

public sealed class EvaluateTests : IDisposable
{
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_method_scores_the_same_as_the_track_that_locate_writes_with_it()
    {
        var settings = new SceneSettings { Seconds = 1, MicrophoneCount = 8, T60Seconds = 0.25 };
        SceneSimulator.Simulate(settings, SoundLibrary.Synthetic(SyntheticSound.Speech), 1, TestContext.Current.CancellationToken)
            .Save(folder["scene"]);
        string room = File.ReadAllText(folder["scene/room.txt"]).Trim();
        CommandLine.Run(
            "locate",
            folder["scene/audio.wav"],
            "--mics",
            folder["scene/mics.csv"],
            "--room",
            room,
            "--method",
            "multilat",
            "-o",
            folder["track.csv"]);

        Outcome ofTrack = CommandLine.Run("evaluate", folder["scene"], "--track", folder["track.csv"]);
        Outcome ofMethods = CommandLine.Run(
            "evaluate", folder.Path, "--method", "multilat", "--against", "srp-phat", "--microphones", "all,6", "--setup",
            "1a,1b", "--plot", folder["errors.svg"]);

        static string[][] Rows(Outcome outcome) => [.. outcome.Output.Trim().Split('\n').Skip(2)
            .Select(line => line.Trim('|').Split('|', StringSplitOptions.TrimEntries))];
        Assert.Equal((0, 0, 8), (ofTrack.ExitCode, ofMethods.ExitCode, Rows(ofMethods).Length));
        Assert.Equal(["multilat", "1a", "all", .. Rows(ofTrack)[0][1..]], Rows(ofMethods)[0]);
        Assert.Contains("srp-phat, 1b, 6 microphones", File.ReadAllText(folder["errors.svg"]));
    }

    [Theory]
    [InlineData("--no-track", "would do nothing")]
    [InlineData("--plot=errors.png", ".svg")]
    [InlineData("-o=TRUTH", "overwrite")]
    public void Options_that_cannot_be_met_are_refused(string option, string cause)
    {
        string truth = folder.Write("truth.csv", "time,x,y,z\n0,1,1,1\n");

        Outcome outcome = CommandLine.Run(
            "evaluate", truth, "--track", folder.Write("track.csv", "time,x,y,z\n0,1,1,2\n"), option.Replace("TRUTH", truth));

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains(cause, outcome.Error);
    }

    [Fact]
    public void The_script_for_Slurm_does_the_job_that_its_task_number_names()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs a POSIX shell.");
        string output = folder["it's $HOME"];
        string script = CommandLine.Run("reproduce", "-o", output, "--scale", "tiny", "--threads", "1", "--slurm").Output;

        using Process task = Process.Start(new ProcessStartInfo("sh", [folder.Write("jobs.sh", script)])
        {
            Environment = { ["SLURM_ARRAY_TASK_ID"] = "1" },
            RedirectStandardError = true,
        })!;
        task.WaitForExit();

        string[] jobs = CommandLine.Run("reproduce", "-o", output, "--list").Output.TrimEnd().Split('\n');
        Assert.Contains($"#SBATCH --array=1-{jobs.Length}\n", script);
        Assert.Equal(" 1  done   split-3/multilat", Assert.Single(jobs, job => job.Contains("done")));
    }

    [Fact]
    public void The_script_for_Slurm_asks_for_a_GPU_only_for_the_jobs_that_train()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Needs a POSIX shell.");
        string[] command = ["reproduce", "-o", folder["out"], "--scale", "tiny", "--threads", "1"];
        string script = folder.Write("jobs.sh", CommandLine.Run([.. command, "--device", "cuda", "--slurm"]).Output);
        folder.Write("sbatch", "#!/bin/sh\necho \"$@\"\n");

        string[] submitted = Shell($"chmod +x sbatch; PATH=.:$PATH sh '{script}'").TrimEnd().Split('\n');
        Shell($"SLURM_ARRAY_TASK_ID=1 sh '{script}' cpu");

        // Job 1 is plain multilateration, and job 2 trains NGCC-PHAT.
        Assert.Equal(2, submitted.Length);
        Assert.Matches("^--array=2,.* --gres=gpu:1 .* cuda$", submitted[0]);
        Assert.Matches("^--array=1,[0-9,]+ [^ ]+ cpu$", submitted[1]);
        Assert.StartsWith(" 1  done", CommandLine.Run([.. command, "--list"]).Output);

        string Shell(string line)
        {
            ProcessStartInfo start = new("sh", ["-c", line]) { WorkingDirectory = folder.Path, RedirectStandardOutput = true };
            using Process shell = Process.Start(start)!;
            return shell.StandardOutput.ReadToEnd();
        }
    }
}
