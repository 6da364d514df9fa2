using System.CommandLine;
using System.Globalization;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Simulation;
using static System.FormattableString;

namespace Wav2Pos.Cli.Commands;

internal static class SimulateCommand
{
    private const int MaxScenes = 1_000_000, MaxSeed = 2_000_000_000;

    /// <summary>Scenes longer than this take so much memory that they are made one at a time.</summary>
    private const double MaxParallelSeconds = 60;

    private const string Description = """
        Simulates recordings of moving sources in rooms, with their truth. Each scene draws its own value from a range A:B.
        Example: wav2pos simulate -o scenes --count 20 --mic-count 5:8 --t60 0.3:0.8 --snr 5:20
        """;

    public static Command Create()
    {
        var output = new Option<string>("--output", "-o")
        {
            HelpName = "DIR",
            Required = true,
            Description = "Gets a folder per scene, named by its seed: scene-0001 and so on.",
        };
        var count = new Option<int>("--count") { HelpName = "N", Description = "How many scenes.", DefaultValueFactory = _ => 1 };
        var seed =
            new Option<int>("--seed") { HelpName = "N", Description = "The first scene's seed.", DefaultValueFactory = _ => 1 };
        var force = new Option<bool>("--force") { Description = "Replace scenes that exist." };
        var threads = new Option<int?>("--threads") { HelpName = "N", Description = "Scenes at once. [default: one per core]" };
        var command = new Command("simulate", Description) { output, count, seed, force, threads };
        var scene = new SceneOptions(command);
        command.SetAction(parsed =>
        {
            int[] seeds = Seeds(parsed.GetValue(seed), parsed.GetValue(count));
            SceneSettings settings = scene.ReadSettings(parsed);
            string folder = parsed.GetRequiredValue(output);
            RequireFree(folder, seeds, parsed.GetValue(force));
            int workers = parsed.GetValue(threads) ?? (settings.Seconds > MaxParallelSeconds ? 1 : Environment.ProcessorCount);
            Run(settings, scene.ReadSounds(parsed), seeds, folder,
                workers >= 1 ? workers : throw new InputException($"--threads cannot be {workers}. Give 1 or more."));
            return ExitCode.Success;
        });
        return command;
    }

    private static int[] Seeds(int first, int count) =>
        count is < 1 or > MaxScenes ? throw new InputException($"--count cannot be {count}. Give a number from 1 to {MaxScenes}.")
        : first is < 0 or > MaxSeed ? throw new InputException($"--seed cannot be {first}. Give a number from 0 to {MaxSeed}.")
        : [.. Enumerable.Range(first, count)];

    private static string Name(int seed) => $"scene-{seed.ToString("0000", CultureInfo.InvariantCulture)}";

    private static void RequireFree(string folder, int[] seeds, bool force)
    {
        if (folder.Length == 0 || File.Exists(folder))
        {
            throw new InputException($"--output '{folder}' is not a folder. Give a folder, which need not exist yet.");
        }

        if (!force && seeds.Select(seed => Path.Combine(folder, Name(seed))).FirstOrDefault(Path.Exists) is { } taken)
        {
            throw new InputException(
                $"{taken} exists. Choose another folder, add scenes with a later --seed, or replace it with --force.");
        }
    }

    /// <summary>Prints a row per scene in the order of the seeds, a batch at a time, so that an interrupt loses little.</summary>
    private static void Run(SceneSettings settings, SoundLibrary sounds, int[] seeds, string folder, int workers)
    {
        using var interrupt = new Interrupt();
        using var progress = new ProgressBar("Simulating");
        var options = new ParallelOptions { MaxDegreeOfParallelism = workers, CancellationToken = interrupt.Token };
        progress.Report(0);
        foreach (int[] batch in seeds.Chunk(4 * Math.Min(workers, 256)))
        {
            var rows = new string[batch.Length];
            Parallel.For(0, batch.Length, options, i =>
            {
                Scene scene = SceneSimulator.Simulate(settings, sounds, batch[i], interrupt.Token);
                scene.Save(Path.Combine(folder, Name(batch[i])));
                rows[i] = Row(Name(batch[i]), scene);
            });

            ProgressBar.Erase();
            if (batch[0] == seeds[0])
            {
                Console.WriteLine("scene,room,microphones,sources,snr,speed_of_sound,t60_nominal,t60_measured");
            }

            Array.ForEach(rows, Console.WriteLine);
            progress.Report((batch[^1] - seeds[0] + 1.0) / seeds.Length);
        }
    }

    private static string Row(string name, Scene scene) =>
        Invariant($"{name},{scene.Room.Size.X:0.###}x{scene.Room.Size.Y:0.###}x{scene.Room.Size.Z:0.###},")
        + Invariant($"{scene.Microphones.Count},{scene.Truth[^1].Source},{scene.SnrDb:0.0},{scene.SpeedOfSound:0.##},")
        + Invariant($"{scene.NominalT60Seconds:0.000},{scene.MeasuredT60Seconds:0.000}");
}
