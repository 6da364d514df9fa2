namespace Wav2Pos.Cli.Tests;

public sealed class ImportTests
{
    [Fact]
    public void Imports_the_authors_wav2pos()
    {
        using var folder = new TempFolder();

        Outcome outcome = CommandLine.Run(
            "import", Repository.Shared("reference/wav2pos-small.pth"), "-o", folder["model"],
            "--mean", "-1,2,0.5", "--deviation", "1,1,0.2");

        Assert.Equal((0, ""), (outcome.ExitCode, outcome.Output));
        Assert.Contains("NGCC-PHAT with 128 channels", outcome.Error);
        Assert.Contains("--mean -1,2,0.5 --deviation 1,1,0.2", File.ReadAllText(folder["model"]));
    }

    [Theory]
    [InlineData("model", "not a whole zip archive")]
    [InlineData("notes.pth", "would overwrite")]
    public void Refuses_and_writes_nothing(string output, string reason)
    {
        using var folder = new TempFolder();

        Outcome outcome = CommandLine.Run("import", folder.Write("notes.pth", "Not weights."), "-o", folder[output]);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(reason, outcome.Error);
        Assert.Equal("Not weights.", File.ReadAllText(Assert.Single(Directory.GetFiles(folder.Path))));
    }
}
