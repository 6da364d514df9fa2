using System.CommandLine;
using Wav2Pos.Audio;
using Wav2Pos.Calibration;
using Wav2Pos.Cli.Options;
using Wav2Pos.Cli.Terminal;
using Wav2Pos.Files;
using Wav2Pos.Geometry;
using Wav2Pos.Reporting;

namespace Wav2Pos.Cli.Commands;

internal sealed class CalibrateCommand
{
    private const string Description = """
        Finds the microphones' positions, clocks and polarity from a minute of someone who walks around the room and talks, and
        writes a table for --mics. Positions in --mics may be missing or rough. Exits with 3 if something stays undetermined.
        Example: wav2pos calibrate phones/ --free-clocks -o rig.csv
        """;

    private readonly Option<string> output =
        new("--output", "-o") { HelpName = "RIG.csv", Description = "The microphone table to write.", Required = true };

    private readonly Option<bool> freeClocks =
        new("--free-clocks") { Description = "Each file has its own clock, which may start a minute apart and drift." };

    private readonly Option<string> report =
        new("--report") { HelpName = "FILE.html", Description = "Also write a page with the rig, the walk and the clocks." };

    private readonly Option<string> delays = new("--delays")
    {
        HelpName = "NAME|FILE",
        Description = "The delay scores to go by: onset, gcc-phat, or a model file. [default: onset]",
    };

    private readonly RigOptions rig;

    private CalibrateCommand(Command command)
    {
        rig = new RigOptions(command, needsMicrophones: false);
        Array.ForEach<Option>([freeClocks, output, report, delays], command.Add);
    }

    public static Command Create()
    {
        var command = new Command("calibrate", Description);
        command.SetAction(new CalibrateCommand(command).Run);
        return command;
    }

    private int Run(ParseResult parsed)
    {
        string table = parsed.GetRequiredValue(output) is not "-" and var path ? path : "/dev/stdout";
        string? page = ReportOptions.CheckPath(parsed.GetValue(report));
        OutputGuard.Check([table, page], [.. rig.InputPaths(parsed), parsed.GetValue(delays)]);
        (string[] paths, RecordingOptions opening, LocatorOptions options) = rig.ReadForFiles(parsed);

        FoundMicrophones found = Calibrate(parsed, paths, opening, options);
        found.Save(table);
        if (page is not null)
        {
            string title = Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(paths[0])));
            CalibrationReport.Save(page, paths.Length > 1 ? $"{title} and others" : title, found, options, Messages.Warnings);
        }

        CalibrationOptions.Announce(found);
        foreach (Microphone inverted in found.Microphones.Where(microphone => microphone.IsInverted))
        {
            Messages.Note($"{inverted.Name} is inverted, which the table undoes");
        }

        Messages.Note(found.IsComplete ? $"Wrote {table}. Give it as --mics." : $"Wrote {table}, with empty cells for the rest.");
        return found.IsComplete ? ExitCode.Success : ExitCode.ProblemFound;
    }

    private FoundMicrophones Calibrate(ParseResult parsed, string[] paths, RecordingOptions opening, LocatorOptions options)
    {
        using var interrupt = new Interrupt();
        using var progress = new ProgressBar("Calibrating");
        var calibrator = new RigCalibrator(MethodOptions.DelaysByName(parsed.GetValue(delays) ?? "onset"), options)
        {
            FreeClocks = parsed.GetValue(freeClocks),
        };
        return calibrator.Calibrate(paths, opening, progress, interrupt.Token);
    }
}
