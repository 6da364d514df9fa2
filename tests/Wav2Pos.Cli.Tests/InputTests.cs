using System.Diagnostics;

namespace Wav2Pos.Cli.Tests;

public sealed class InputTests : IDisposable
{
    private readonly TempFolder folder = new();

    public InputTests() => folder.Write("mics.csv", "name,x,y,z\na,0,0,1\nb,6,0,2\nc,6,4,1\nd,0,4,2.5");

    public void Dispose() => folder.Dispose();

    [Fact]
    public void A_mapping_by_name_is_printed_in_one_line()
    {
        string audio = new WavBytes { TrackNames = ["d", "b", "c", "a"] }.Save(folder["take.wav"], [0], [0], [0], [0]);
        Outcome outcome = CommandLine.Run("locate", audio, "--mics", folder["mics.csv"], "--method", "srp-phat");

        Assert.Contains("by track name: a <- channel 4, b <- channel 2, c <- channel 3, d <- channel 1.", outcome.Error);
    }

    [Fact]
    public void Without_ffmpeg_the_refusal_says_what_to_install()
    {
        ProcessStartInfo start = CommandLine.Describe("locate", folder.Write("a.ogg", "OggS"), "--mics", folder["mics.csv"]);
        start.Environment["PATH"] = folder.Path;
        Outcome outcome = CommandLine.Run(start);

        Assert.Equal(2, outcome.ExitCode);
        Assert.Contains("a.ogg holds compressed audio or video, which needs ffmpeg. Install", outcome.Error);
    }
}
