using System.CommandLine;
using Wav2Pos.Audio;
using Wav2Pos.Files;
using Wav2Pos.Reporting;

namespace Wav2Pos.Cli.Options;

/// <summary>The options that ask for the HTML report.</summary>
internal sealed class ReportOptions
{
    private readonly Option<string> report = new("--report")
    {
        HelpName = "FILE.html",
        Description = "Also write a page that shows the track in the room and plays the audio.",
    };

    private readonly Option<string> truth = new("--truth")
    {
        HelpName = "FILE",
        Description = "For --report: where the source really was, as time,source,x,y,z,active or one row of x,y,z.",
    };

    public ReportOptions(Command command) => Array.ForEach([report, truth], command.Add);

    public string? InputPath(ParseResult parsed) => parsed.GetValue(truth);

    public string? OutputPath(ParseResult parsed) => parsed.GetValue(report) is null && parsed.GetValue(truth) is not null
        ? throw new InputException("--truth is shown in the report. Add --report FILE.html.")
        : CheckPath(parsed.GetValue(report));

    /// <summary>Refuses a value of --report that is no name for a page.</summary>
    public static string? CheckPath(string? value) => value switch
    {
        "" or ['-', ..] => throw new InputException("--report needs the name of a file, as in --report take.html."),

        // As after "--report *.wav", where the first recording would be lost.
        { } path when HoldsSomethingElse(path) =>
            throw new InputException($"--report would overwrite {path}, which is not a web page. Give a name ending in .html."),
        var path => path,
    };

    /// <summary>Reads the truth, so that a bad table is refused before the work. Null if no report is wanted.</summary>
    public PendingReport? Start(ParseResult parsed, Take take, LocatorOptions options)
    {
        if (parsed.GetValue(report) is not { } path)
        {
            return null;
        }

        IReadOnlyList<TruthPoint>? known = InputPath(parsed) is { } file ? TruthFile.Read(file, height: take.Height) : null;
        if (known is [])
        {
            throw new InputException($"{InputPath(parsed)} has no positions. Give it rows of time,source,x,y,z,active.");
        }

        var page = new TrackReport(Title(take.Recording), take.Microphones, options) { Truth = known ?? [] };
        return new PendingReport(page, take.Recording, path);
    }

    private static bool HoldsSomethingElse(string path) =>
        Path.GetExtension(path).ToLowerInvariant() is not (".html" or ".htm")
        && Path.GetDirectoryName(path) is not ("/dev" or "/dev/fd")
        && new FileInfo(path) is { Exists: true, Length: > 0 };

    public static string Title(Recording audio) => Path.Exists(audio.Name)
        ? Path.GetFileName(Path.TrimEndingDirectorySeparator(Path.GetFullPath(audio.Name)))
        : audio.Name == "the audio" ? $"{audio.ChannelOrigins[0]} and others" : audio.Name;
}
