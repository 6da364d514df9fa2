using System.Text.RegularExpressions;

namespace Wav2Pos.Cli.Tests;

public sealed class UsageTests
{
    [Fact]
    public void An_unknown_flag_is_bad_usage()
    {
        Outcome outcome = CommandLine.Run("--loud");

        Assert.Equal((2, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains("--loud", outcome.Error);
    }

    [Fact]
    public void A_mistyped_flag_is_named_beside_the_missing_one() =>
        Assert.Contains("There is no option --mic.", CommandLine.Run("locate", "take.wav", "--mic", "mics.csv").Error);

    [Fact]
    public void Every_command_has_an_example_and_describes_its_options() => Assert.Contains("wav2pos train site", CheckHelp([]));

    /// <summary>Checks a command and those that its help lists, and returns their names.</summary>
    private static string[] CheckHelp(string[] command)
    {
        string name = string.Join(' ', command.Prepend("wav2pos"));
        string[] parts = CommandLine.Run([.. command, "--help"]).Output.Split("Commands:");
        Assert.Contains($"Example: {name} ", parts[0]);

        // Two spaces or more part an option from its description.
        Assert.All(Regex.Matches(parts[0], "(?m)^  -.*"), option => Assert.Matches(@"\S {2,}\S", option.Value));
        MatchCollection children = Regex.Matches(parts.ElementAtOrDefault(1) ?? "", @"(?m)(?<=^  )\w+");
        return [name, .. children.SelectMany(child => CheckHelp([.. command, child.Value]))];
    }
}
