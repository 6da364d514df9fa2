using Wav2Pos.Audio;

namespace Wav2Pos.Cli.Tests;

public sealed class SiteModelTests
{
    [Fact]
    public void A_model_trained_on_scenes_denoises_them()
    {
        using var folder = new TempFolder();
        CommandLine.Run("simulate", "-o", folder["scene"], "--seconds", "1", "--absorption", "1");
        string[] scene = [folder["scene/scene-0001/audio.wav"], "--mics", folder["scene/scene-0001/mics.csv"]];

        Outcome trained = CommandLine.Run(
            "train", "site", "--data", folder["scene"], "--delays", "gcc-phat", "--steps", "2", "--batch", "4", "--threads",
                "1", "-o", folder["model"]);
        Outcome denoised = CommandLine.Run(["denoise", .. scene, "--model", folder["model"], "-o", folder["clean.wav"]]);
        Outcome other = CommandLine.Run(["locate", .. scene, "--model", "luvira"]);

        Assert.Equal((0, 0, 2), (trained.ExitCode, denoised.ExitCode, other.ExitCode));
        using var clean = Recording.Open(folder["clean.wav"]);
        Assert.Equal((6, 16000L), (clean.ChannelCount, clean.SampleCount));
        Assert.Contains("is not the array", other.Error);
    }

    [Theory]
    [InlineData("compact, paper", "site", "--preset", "huge")]
    [InlineData("--mics", "site")]
    [InlineData("--data", "site", "--takes", "speech*")]
    [InlineData("1 to 1024", "ngcc", "--width", "0")]
    public void Bad_settings_are_refused(string fix, params string[] arguments)
    {
        using var folder = new TempFolder();

        Outcome outcome = CommandLine.Run(["train", .. arguments, "-o", folder["model"]]);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains(fix, outcome.Error);
        Assert.Empty(Directory.GetFiles(folder.Path));
    }
}
