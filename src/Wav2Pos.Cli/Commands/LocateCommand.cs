using System.CommandLine;
using Wav2Pos.Audio;
using Wav2Pos.Calibration;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Files;

namespace Wav2Pos.Cli.Commands;

internal sealed class LocateCommand
{
    private const string Description = """
        Finds where the sound in a recording is, and writes a track: time,source,x,y,z,confidence.
        Example: wav2pos locate take.wav --mics mics.csv --room 6x4.5x2.8 -o track.csv
        """;

    private readonly Option<string> output =
        new("--output", "-o") { HelpName = "FILE", Description = "The track. [default: standard output]" };

    private readonly Option<string> format =
        new("--format") { HelpName = "csv|jsonl", Description = "The track's form. [default: csv, or jsonl for -o FILE.jsonl]" };

    private readonly Option<bool> isStatic =
        new("--static") { Description = "The source does not move: one row for the whole recording." };

    private readonly Option<bool> noTrack = new("--no-track") { Description = "Each frame's own estimate, without the tracker." };

    private readonly Option<int?> sources =
        new("--sources") { HelpName = "N", Description = "Follow up to N sources at once, at most 4. [default: 1]" };

    private readonly Option<string> steady = new("--steady")
    {
        HelpName = "auto|keep|ignore",
        Description = "Whether a fan or the like counts as a source. [default: auto, only if nothing else sounds]",
    };

    private readonly Option<string> sourceAudio =
        new("--source-audio") { HelpName = "FILE", Description = "The emitted signal, on the same clock." };

    private readonly Option<int?> threads = MethodOptions.NewThreadsOption();

    private readonly RigOptions rig;
    private readonly MethodOptions method;
    private readonly CalibrationOptions calibration;
    private readonly ReportOptions report;

    private LocateCommand(Command command)
    {
        rig = new RigOptions(command);
        Array.ForEach<Option>([output, format, isStatic, noTrack, sources, steady, sourceAudio], command.Add);
        report = new ReportOptions(command);
        calibration = new CalibrationOptions(command);
        method = new MethodOptions(command);
        command.Add(threads);
    }

    public static Command Create()
    {
        var command = new Command("locate", Description);
        command.SetAction(new LocateCommand(command).Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        string? path = parsed.GetValue(output) is "-" ? null : parsed.GetValue(output);
        bool isLive = rig.IsStandardInput(parsed);
        (TrackFormat form, TrackingMode mode) = (ReadFormat(parsed), ReadMode(parsed, isLive));
        OutputGuard.Check(
            [path, report.OutputPath(parsed), calibration.OutputPath(parsed)],
            [.. rig.InputPaths(parsed), .. method.InputPaths(parsed), parsed.GetValue(sourceAudio), report.InputPath(parsed)]);

        // Ctrl+C is how live input usually ends, so there it completes the track. For a file it abandons the work.
        using var interrupt = new Interrupt();
        using Take take = rig.Open(parsed, endOfInput: interrupt.Token);
        string? emittedPath = parsed.GetValue(sourceAudio);
        using Recording? emitted = emittedPath is null ? null : Recording.Open(emittedPath, new() { Warn = Messages.Warn });
        LocatorOptions options = take.Options with { Mode = mode, Sources = parsed.GetValue(sources) ?? 1 };
        options = options with { Threads = parsed.GetValue(threads) ?? options.Threads, SteadySources = ReadSteady(parsed) };
        LocationMethod chosen = method.Read(parsed);
        PendingReport? page = report.Start(parsed, take, options);
        string? emittedFile = emitted is { IsLive: false } ? emittedPath : null;
        FoundMicrophones? found = calibration.Find(
            parsed, take, chosen, options, rig.Reopener(parsed, take), emittedFile, interrupt.Token);
        options = page is null ? options : options with { SteadySourceFound = page.Report.AddSteadySource };
        page?.Report.ShowEstimated(found?.Microphones ?? take.Microphones, found?.UncertaintyMetres);
        var locator = new Locator(found?.ForTracking ?? take.Microphones, chosen, options);

        // Rows on a terminal show the progress themselves.
        using ProgressBar? progress = path is not null || Console.IsOutputRedirected ? new ProgressBar("Locating") : null;
        IEnumerable<TrackPoint> track = locator.Locate(take.Recording, emitted, progress, isLive ? default : interrupt.Token);
        track = page?.Follow(track) ?? track;
        if (path is null)
        {
            StandardOutput.Write(writer => TrackFile.Write(writer, track, form));
        }
        else
        {
            TrackFile.Write(path, track, form);
        }

        if (calibration.OutputPath(parsed) is { } table)
        {
            found!.Save(table);
        }

        page?.Save();
        return ExitCode.Success;
    }

    private static bool NamesJsonLines(string? path) => path?.EndsWith(".jsonl", StringComparison.OrdinalIgnoreCase) == true;

    private TrackFormat ReadFormat(ParseResult parsed) => parsed.GetValue(format)?.ToLowerInvariant() switch
    {
        null when NamesJsonLines(parsed.GetValue(output)) => TrackFormat.JsonLines,
        null or "csv" => TrackFormat.Csv,
        "jsonl" => TrackFormat.JsonLines,
        var other => throw new InputException($"--format cannot be '{other}'. Give csv or jsonl."),
    };

    private SteadySourceMode ReadSteady(ParseResult parsed) => parsed.GetValue(steady)?.ToLowerInvariant() switch
    {
        null or "auto" => SteadySourceMode.Auto,
        "keep" => SteadySourceMode.Keep,
        "ignore" => SteadySourceMode.Ignore,
        var other => throw new InputException($"--steady cannot be '{other}'. Give auto, keep or ignore."),
    };

    private TrackingMode ReadMode(ParseResult parsed, bool isLive) => (parsed.GetValue(isStatic), parsed.GetValue(noTrack)) switch
    {
        (true, true) =>
            throw new InputException("--static gives one row in all, and --no-track one per frame. Give one of them."),
        (true, _) => TrackingMode.Static,
        (_, true) => TrackingMode.Untracked,
        _ => isLive ? TrackingMode.Live : TrackingMode.Tracked,
    };
}
