using System.CommandLine;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Events;
using Wav2Pos.Files;
using Wav2Pos.Reporting;

namespace Wav2Pos.Cli.Commands;

internal sealed class EventsCommand
{
    private const string Description = """
        Finds where each separate call, clap or shot came from, and writes a row for it:
        time,duration,x,y,z,uncertainty,microphones,residual,label.
        Example: wav2pos events recordings --mics stations.csv --band 2000-8000 --temperature 15 -o calls.csv
        """;

    private const double LatestSeconds = 1e8;

    private readonly Option<string[]> detections = new("--detections")
    {
        HelpName = "FILE",
        Description = "Locate only these sounds: a table from Raven, BirdNET, Audacity, locaR or OpenSoundscape, or a folder of "
            + "them. May be given several times.",
    };

    private readonly Option<string> band =
        new("--band") { HelpName = "LOW-HIGH", Description = "The frequencies to listen to, in Hz. [default: all]" };

    private readonly Option<string> start =
        new("--start") { HelpName = "S", Description = "Only sounds that were emitted from this second on." };

    private readonly Option<string> end =
        new("--end") { HelpName = "S", Description = "Only sounds that were emitted before this second." };

    private readonly Option<string> output =
        new("--output", "-o") { HelpName = "FILE", Description = "The table of sounds. [default: standard output]" };

    private readonly Option<string> format =
        new("--format") { HelpName = "csv|jsonl|geojson", Description = "Its form. [default: by the extension of -o, or csv]" };

    private readonly Option<string> report = new("--report")
    {
        HelpName = "FILE.html",
        Description = "Also write a page with a map, and each sound's spectrograms lined up by its position.",
    };

    private readonly RigOptions rig;

    private EventsCommand(Command command)
    {
        rig = new RigOptions(command, isField: true);
        Array.ForEach<Option>([detections, band, start, end, output, format, report], command.Add);
    }

    public static Command Create()
    {
        var command = new Command("events", Description);
        command.SetAction(new EventsCommand(command).Run);
        return command;
    }

    private static void Summarise(long located, DropTally dropped)
    {
        string sounds = located == 1 ? "1 sound was" : $"{located} sounds were";
        Messages.Note(
            $"{sounds} located, and " + (dropped.Total == 0 ? "none dropped." : $"{dropped.Total} dropped: {dropped}."));
        if (dropped[DropReason.NoFit] + dropped[DropReason.Ambiguous] > Math.Max(2, located))
        {
            Messages.Warn("Most sounds that were widely heard fit no single place. Check the microphones' positions and their "
                + "order, that the recorders' clocks agree, and --temperature. If many animals call at once, narrow --band.");
        }
    }

    private int Run(ParseResult parsed)
    {
        string? path = parsed.GetValue(output) is "-" ? null : parsed.GetValue(output);
        string? pagePath = ReportOptions.CheckPath(parsed.GetValue(report));
        string[] tables = parsed.GetValue(detections) ?? [];
        EventFormat form = ReadFormat(parsed);
        EventOptions options = ReadOptions(parsed) with { KeepsClips = pagePath is not null };
        OutputGuard.Check([path, pagePath], [.. rig.InputPaths(parsed), .. tables.SelectMany(DetectionFile.TablesAt)]);

        // Ctrl+C is how live input usually ends, so there it completes the table. For a file it abandons the work.
        using var interrupt = new Interrupt();
        using Take take = rig.Open(parsed, endOfInput: interrupt.Token);
        var dropped = new DropTally();
        options = options with
        {
            Bounds = take.Bounds,
            Height = take.Height,
            SpeedOfSound = take.SpeedOfSound,
            Detections = tables.Length > 0 ? DetectionFile.Read(tables, take.Recording, Messages.Warn) : null,
            Dropped = (_, reason) => dropped.Add(reason),
        };
        var locator = new EventLocator(take.Microphones, options);
        if (form == EventFormat.GeoJson && !take.Microphones.IsGeographic)
        {
            Messages.Warn("The table of microphones has no UTM zone and no latitudes, so the points are in its own metres. "
                + "Add a zone column to place them on a map of the world.");
        }

        EventReport? page =
            pagePath is null ? null : new EventReport(ReportOptions.Title(take.Recording), take.Microphones, options);
        long located = 0;
        bool isComplete = false;
        IEnumerable<SoundEvent> Follow(IEnumerable<SoundEvent> sounds)
        {
            foreach (SoundEvent sound in sounds)
            {
                located++;
                page?.Add(sound);
                yield return sound;
            }

            isComplete = true;
        }

        // Rows on a terminal show the progress themselves.
        using (ProgressBar? progress = path is not null || Console.IsOutputRedirected ? new ProgressBar("Locating") : null)
        {
            CancellationToken cancellation = rig.IsStandardInput(parsed) ? default : interrupt.Token;
            IEnumerable<SoundEvent> sounds = Follow(locator.Locate(take.Recording, progress, cancellation));
            if (path is null)
            {
                StandardOutput.Write(writer => EventFile.Write(writer, sounds, take.Microphones, form));
            }
            else
            {
                EventFile.Write(path, sounds, take.Microphones, form);
            }
        }

        if (isComplete)
        {
            Summarise(located, dropped);
        }
        else if (page is not null)
        {
            Messages.Warn($"The table's reader stopped early, so {pagePath} ends there too. Use -o for the whole recording.");
        }

        page?.Save(pagePath!, dropped, Messages.Warnings);
        return ExitCode.Success;
    }

    private EventOptions ReadOptions(ParseResult parsed)
    {
        double? Seconds(Option<string> option) =>
            parsed.GetValue(option) is { } text ? OptionValues.Number(option.Name, text, 0, LatestSeconds, "seconds") : null;
        return new EventOptions
        {
            Band = parsed.GetValue(band) is { } range ? OptionValues.Band(range) : null,
            StartSeconds = Seconds(start),
            EndSeconds = Seconds(end),
            Warn = Messages.Warn,
        };
    }

    private EventFormat ReadFormat(ParseResult parsed) =>
        (parsed.GetValue(format)?.ToLowerInvariant(), Path.GetExtension(parsed.GetValue(output))?.ToLowerInvariant()) switch
        {
            ("jsonl", _) or (null, ".jsonl") => EventFormat.JsonLines,
            ("geojson", _) or (null, ".geojson") => EventFormat.GeoJson,
            ("csv" or null, _) => EventFormat.Csv,
            var (other, _) => throw new InputException($"--format cannot be '{other}'. Give csv, jsonl or geojson."),
        };
}
