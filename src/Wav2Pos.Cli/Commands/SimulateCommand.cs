using System.CommandLine;
using System.Globalization;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Simulation;
using static System.FormattableString;

namespace Wav2Pos.Cli.Commands;

internal sealed class SimulateCommand
{
    private const int MaxScenes = 1_000_000, MaxSeed = 2_000_000_000, TourSeconds = 45;

    /// <summary>Scenes longer than this take so much memory that they are made one at a time.</summary>
    private const double MaxParallelSeconds = 60;

    private const string Description = """
        Simulates recordings of moving sources in rooms, with their truth. Each scene draws its own value from a range A:B.
        Example: wav2pos simulate -o scenes --count 20 --mic-count 5:8 --t60 0.3:0.8 --snr 5:20
        """;

    private readonly Option<string> output = new("--output", "-o")
    {
        HelpName = "DIR",
        Required = true,
        Description = "Gets a folder per scene, named by its seed: scene-0001 and so on.",
    };

    private readonly Option<int> count =
        new("--count") { HelpName = "N", Description = "How many scenes.", DefaultValueFactory = _ => 1 };

    private readonly Option<int> firstSeed =
        new("--seed") { HelpName = "N", Description = "The first scene's seed.", DefaultValueFactory = _ => 1 };

    private readonly Option<bool> force = new("--force") { Description = "Replace scenes that exist." };

    private readonly Option<int?> threads =
        new("--threads") { HelpName = "N", Description = "Scenes at once. [default: one per core]" };

    private readonly Option<string> events = new("--events")
    {
        HelpName = "KIND",
        Description = "Separate sounds, for 'wav2pos events': bats, claps, birds or shots. Takes only --seconds.",
    };

    private readonly SceneOptions sceneOptions;

    /// <summary>The options that describe a scene, as opposed to which scenes are made and where they go.</summary>
    private readonly Option[] describing;

    private SimulateCommand(Command command)
    {
        Option[] general = [output, count, firstSeed, force, threads, events];
        Array.ForEach(general, command.Add);
        sceneOptions = new SceneOptions(command);
        AddTakeOptions(sceneOptions);
        AddFaultOptions(sceneOptions);
        describing = [.. command.Options.Except(general)];
    }

    public static Command Create()
    {
        var command = new Command("simulate", Description);
        command.SetAction(new SimulateCommand(command).Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        int[] seeds = Seeds(parsed.GetValue(firstSeed), parsed.GetValue(count));
        SceneSettings settings = sceneOptions.ReadSettings(parsed);
        string folder = parsed.GetRequiredValue(output);
        RequireFree(folder, seeds, parsed.GetValue(force));
        Option[] given = [.. describing.Where(option => parsed.GetResult(option) is { Implicit: false })];
        Maker maker = parsed.GetValue(events) is { } kind
            ? EventScenes(kind, settings, given)
            : MovingScenes(settings, sceneOptions.ReadSounds(parsed));
        int workers = parsed.GetValue(threads) ?? (settings.Seconds > MaxParallelSeconds ? 1 : Environment.ProcessorCount);
        if (workers < 1)
        {
            throw new InputException($"--threads cannot be {workers}. Give 1 or more.");
        }

        MakeAll(maker, seeds, folder, workers);
        return ExitCode.Success;
    }

    private static Maker MovingScenes(SceneSettings settings, SoundLibrary sounds) =>
        new("room,microphones,sources,snr,speed_of_sound,t60_nominal,t60_measured", (seed, folder, cancellation) =>
        {
            Scene scene = SceneSimulator.Simulate(settings, sounds, seed, cancellation);
            scene.Save(folder);
            return Row(scene);
        });

    private static Maker EventScenes(string kindName, SceneSettings settings, Option[] given)
    {
        EventKind kind = SceneOptions.Choice<EventKind>("--events", kindName);
        if (given.FirstOrDefault(option => option.Name != "--seconds") is { } other)
        {
            throw new InputException(
                $"{other.Name} does not apply to --events, which draws its own places and sounds. Leave it out.");
        }

        return new Maker("microphones,sample_rate,sounds", (seed, folder, cancellation) =>
        {
            var scene = EventScene.Simulate(kind, seed, given.Length > 0 ? settings.Seconds : null, cancellation);
            scene.Save(folder);
            return $"{scene.Microphones.Count},{scene.SampleRate},{scene.SoundCount}";
        });
    }

    /// <summary>How a take is made. Training has no use for these, nor for the faults.</summary>
    private static void AddTakeOptions(SceneOptions scene)
    {
        scene.AddSwitch("--tour", $"Walk round the whole room, crouching and standing, for {TourSeconds} s or --seconds.",
            s => s with { Tour = true, Seconds = TourSeconds });
        scene.Add("--silence", "S", "The sources are silent for the last S seconds.",
            (s, text) => s with { ClosingSilenceSeconds = OptionValues.Number("--silence", text, 0, 600, "seconds") });
        scene.Add("--clock-offset", "S", "Also write a file per microphone, from recorders that start up to S seconds apart.",
            (s, text) => s with { MaxClockOffsetSeconds = OptionValues.Number("--clock-offset", text, 0, 60, "seconds") });
        scene.Add("--clock-drift", "PPM", "The same, from recorders whose clocks drift by up to this much against the first.",
            (s, text) => s with { MaxClockDriftPpm = OptionValues.Number("--clock-drift", text, 0, 200, "ppm") });
    }

    private static void AddFaultOptions(SceneOptions scene)
    {
        scene.Add("--hiss", null, "The same hiss in all channels, in dB against the source, as in -20.",
            (s, v) => s with { Faults = s.Faults with { HissDb = v } });
        scene.Add("--buzz", null, "The same mains buzz in all channels, in dB against the source.",
            (s, v) => s with { Faults = s.Faults with { BuzzDb = v } });
        scene.Add("--crosstalk", null, "Each channel's leak into the others, in dB. 0 puts one signal in all.",
            (s, v) => s with { Faults = s.Faults with { CrosstalkDb = v } });
        scene.AddWhole("--dead-channels", "How many channels carry only zeros or a faint hiss.",
            (s, n) => s with { Faults = s.Faults with { DeadChannels = n } });
        scene.AddWhole("--inverted-channels", "How many channels have the opposite polarity.",
            (s, n) => s with { Faults = s.Faults with { InvertedChannels = n } });
        scene.AddWhole("--slipping-channels", "How many channels lose 3 ms of samples halfway.",
            (s, n) => s with { Faults = s.Faults with { SlippingChannels = n } });
        scene.AddSwitch("--rotating-channels", "Each microphone moves to the next channel halfway.",
            s => s with { Faults = s.Faults with { RotatingChannels = true } });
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
    private static void MakeAll(Maker maker, int[] seeds, string folder, int workers)
    {
        using var interrupt = new Interrupt();
        using var progress = new ProgressBar("Simulating");
        var options = new ParallelOptions { MaxDegreeOfParallelism = workers, CancellationToken = interrupt.Token };
        progress.Report(0);
        foreach (int[] batch in seeds.Chunk(4 * Math.Min(workers, 256)))
        {
            var rows = new string[batch.Length];
            Parallel.For(0, batch.Length, options, i =>
                rows[i] = $"{Name(batch[i])},{maker.Make(batch[i], Path.Combine(folder, Name(batch[i])), interrupt.Token)}");

            ProgressBar.Erase();
            if (batch[0] == seeds[0])
            {
                Console.WriteLine($"scene,{maker.Headings}");
            }

            Array.ForEach(rows, Console.WriteLine);
            progress.Report((batch[^1] - seeds[0] + 1.0) / seeds.Length);
        }
    }

    private static string Row(Scene scene) =>
        Invariant($"{scene.Room.Size.X:0.###}x{scene.Room.Size.Y:0.###}x{scene.Room.Size.Z:0.###},")
        + Invariant($"{scene.Microphones.Count},{scene.Truth.DistinctBy(point => point.Source).Count()},")
        + Invariant($"{scene.SnrDb:0.0},{scene.SpeedOfSound:0.##},")
        + Invariant($"{scene.NominalT60Seconds:0.000},{scene.MeasuredT60Seconds:0.000}");

    /// <summary>Makes the scene of a seed in a folder, and gives the cells that describe it under these headings.</summary>
    private sealed record Maker(string Headings, Func<int, string, CancellationToken, string> Make);
}
