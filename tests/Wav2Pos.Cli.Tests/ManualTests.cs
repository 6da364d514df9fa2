using System.Diagnostics;
using System.Globalization;
using System.Text.RegularExpressions;
using Wav2Pos.Cli.Commands;
using Wav2Pos.Geometry;

namespace Wav2Pos.Cli.Tests;

/// <summary>Holds the manual to the product.</summary>
public sealed class ManualTests : IDisposable
{
    private static readonly string[] HowToPages =
        ["README.md", "docs/locating.md", "docs/microphones.md", "docs/events.md", "docs/report.md", "docs/simulation.md"];

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    /// <summary>Building and installing are left to the scripts in .ci, and a command that takes hours is only parsed.</summary>
    [Fact]
    public void The_commands_of_the_how_to_pages_run()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "The examples are for a Unix shell.");
        MakeTheFilesThatThePagesName();
        bool hasFfmpeg = Shell("command -v ffmpeg").ExitCode == 0;
        string leftOut = $"(?m)^(dotnet|wav2pos reproduce{(hasFfmpeg ? "" : "|ffmpeg")}) .*";

        string[] scripts = [.. HowToPages.SelectMany(page => Manual.Blocks(page, "sh")).Distinct()];

        Assert.InRange(scripts.Length, 10, 100);
        Assert.All(scripts, script => Succeed(Regex.Replace(script, leftOut, "")));
    }

    [Fact]
    public void The_commands_of_the_other_pages_parse()
    {
        string[] lines =
        [
            .. from page in Manual.Pages.Except(HowToPages[1..])
               from block in Manual.Blocks(page, "sh")
               from match in Regex.Matches(block.Replace("\\\n", ""), @"(?m)^(?:wav2pos|cuda/Wav2Pos\.Cli) ([^#>\n]*)")
               select match.Groups[1].Value,
        ];

        Assert.Contains(lines, line => line.StartsWith("train site", StringComparison.Ordinal));
        Assert.All(lines, line => Assert.Empty(Wav2PosCommand.Create().Parse(line).Errors));
    }

    [Fact]
    public void Every_link_leads_to_a_file_and_a_heading()
    {
        static string AnchorOf(Match heading) =>
            Regex.Replace(heading.Groups[1].Value.ToLowerInvariant(), @"[^\w -]", "").Replace(' ', '-');

        Assert.All(Manual.Pages, page => Assert.All(Regex.Matches(Manual.Read(page), @"\]\(([^):#]*)#?([^):]*)\)"), link =>
        {
            (string file, string anchor) = (link.Groups[1].Value, link.Groups[2].Value);
            string target = file == "" ? page : Path.Combine(Path.GetDirectoryName(page)!, file);
            Assert.Contains(anchor, Regex.Matches(Manual.Read(target), "(?m)^#+ (.*)").Select(AnchorOf).Append(""));
        }));
    }

    [Fact]
    public void The_library_page_compiles() =>
        Assert.NotNull(Manual.Compile(string.Join('\n', Manual.Blocks("docs/library.md", "csharp"))).EntryPoint);

    [Fact]
    public void The_example_of_methods_of_ones_own_runs_and_is_scored()
    {
        Scenes.Make(Scenes.Easy with { MicrophoneCount = 6, Seconds = 1, Room = Box.Room(4, 3.5, 2.6) }).Save(folder["scene"]);
        string example = Manual.Blocks("docs/extending.md", "csharp").Single()
            .Replace("Console.WriteLine(", "File.WriteAllLines(args[1], [$\"{delaysError:R}\", $\"{methodError:R}\"]); _ = (");

        Manual.Compile(example).EntryPoint!.Invoke(null, [new[] { folder["scene"], folder["errors.txt"] }]);

        double[] metres =
            [.. File.ReadLines(folder["errors.txt"]).Select(line => double.Parse(line, CultureInfo.CurrentCulture))];
        Assert.InRange(metres[0], 0, 0.15);
        Assert.InRange(metres[1], 0.3, 2.9);
    }

    private void MakeTheFilesThatThePagesName()
    {
        folder.Write("mics.csv", Manual.Blocks("README.md", "csv").Single());
        folder.Write("luvira.csv", Regex.Match(Manual.Read("docs/models/luvira.md"), "(?s)name,x,y,z[^`]*").Value);
        Succeed("""
            wav2pos simulate -o made/room --mics mics.csv --room 6x4.5x2.8 --seconds 4 --t60 0.3
            wav2pos simulate -o made/walk --tour --mic-count 8 --seconds 25 --t60 0.25 --snr 30 --clock-offset 2
            wav2pos simulate -o made/wood --events birds --seconds 6
            mkdir sounds recordings
            cp made/room/*/audio.wav take.wav && cp made/room/*/truth.csv . && cp made/room/*/source.wav sounds
            cp made/walk/*/audio.wav walk.wav && cp -r made/walk/*/recorders phones
            cp made/wood/*/audio.wav recordings && cp made/wood/*/mics.csv stations.csv
            """);
    }

    private void Succeed(string script)
    {
        Outcome outcome = Shell(script);
        Assert.True(outcome.ExitCode == 0, $"{outcome.Output}{outcome.Error}");
    }

    private Outcome Shell(string script)
    {
        ProcessStartInfo start = CommandLine.Describe();
        (start.Environment["COMMAND"], start.Environment["SLURM_ARRAY_TASK_ID"]) = (start.ArgumentList[0], "0");
        (start.FileName, start.WorkingDirectory) = ("bash", folder.Path);
        start.ArgumentList[0] = "-c";
        start.ArgumentList.Add($"set -eo pipefail; wav2pos() {{ dotnet \"$COMMAND\" \"$@\"; }}\n{script}");
        return CommandLine.Run(start);
    }
}
