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
}
