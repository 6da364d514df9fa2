using System.Diagnostics;
using System.Runtime.Versioning;
using Wav2Pos.Files;

namespace Wav2Pos.Tests.Files;

public sealed class OutputTests : IDisposable
{
    private const string NeedsUnix = "Needs Unix links and pipes.";
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("old")]
    [InlineData("")]
    public void A_failed_write_leaves_the_old_file_and_nothing_else(string old)
    {
        string path = folder.Write("out.csv", old);

        Assert.Throws<OperationCanceledException>(() => AtomicFile.Write(path, stream =>
        {
            stream.Write(new byte[100_000]);
            throw new OperationCanceledException();
        }));

        Assert.Equal(old, File.ReadAllText(path));
        Assert.Equal([path], Directory.GetFiles(folder.Path));
    }

    [Fact]
    [UnsupportedOSPlatform("windows")]
    public void A_link_is_written_through_and_a_private_file_stays_private()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), NeedsUnix);
        File.SetUnixFileMode(folder.Write("real", "old"), UnixFileMode.UserRead | UnixFileMode.UserWrite);
        File.CreateSymbolicLink(folder["link"], "real");

        Write(folder["link"]);

        Assert.Equal(("new", "real"), (File.ReadAllText(folder["real"]), new FileInfo(folder["link"]).LinkTarget));
        Assert.Equal(UnixFileMode.UserRead | UnixFileMode.UserWrite, File.GetUnixFileMode(folder["real"]));
    }

    [Fact]
    public async Task A_named_pipe_is_written_and_not_replaced()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), NeedsUnix);
        CancellationToken cancellation = TestContext.Current.CancellationToken;
        using var mkfifo = Process.Start("mkfifo", [folder["pipe"]]);
        await mkfifo.WaitForExitAsync(cancellation);
        OutputGuard.Check([folder["pipe"]], []);
        Task<string> reader = Task.Run(() =>
        {
            using var text = new StreamReader(InputFile.Open(folder["pipe"]));
            return text.ReadToEnd();
        }, cancellation);

        Write(folder["pipe"]);

        Assert.Equal(0, new FileInfo(folder["pipe"]).Length);
        Assert.Equal("new", await reader);
    }

    [Theory]
    [InlineData("missing/out.csv", "folder does not exist")]
    [InlineData(".", "is a folder")]
    [InlineData("new/", "is a folder")]
    [InlineData("locked.csv", "read-only")]
    public void An_unwritable_output_is_refused_before_and_after_the_work(string name, string cause)
    {
        var locked = new FileInfo(folder.Write("locked.csv", "old")) { IsReadOnly = true };

        Refusal.Says(() => OutputGuard.Check([folder[name]], []), folder[name], cause);
        Refusal.Says(() => Write(folder[name]), folder[name], cause);
        locked.IsReadOnly = false;
    }

    [Theory]
    [InlineData("take/a.wav", "take/a.wav")]
    [InlineData("take/../take/./a.wav", "take/a.wav")]
    [InlineData("alias/a.wav", "take/a.wav")]
    [InlineData("outside.wav", "take/b.wav")]
    [InlineData("take/b.wav", "outside.wav")]
    [InlineData("take/a.wav", "alias")]
    [InlineData("outside.wav", "take")]
    [InlineData("take/mics.csv", ".")]
    public void An_output_that_is_an_input_is_refused(string output, string input)
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), NeedsUnix);
        Directory.CreateDirectory(folder["take"]);
        Array.ForEach(["take/a.wav", "take/mics.csv", "outside.wav"], name => folder.Write(name, "data"));
        Directory.CreateSymbolicLink(folder["alias"], "take");
        File.CreateSymbolicLink(folder["take/b.wav"], "../outside.wav");

        Refusal.Says(() => OutputGuard.Check([folder[output]], [folder[input]]), "would overwrite", folder[input]);
    }

    [Fact]
    public void An_earlier_track_beside_the_audio_may_be_replaced_but_not_by_two_outputs()
    {
        string track = folder.Write("track.csv", "old");

        OutputGuard.Check([track, null, folder["report.html"]], [folder.Path, null]);

        Assert.Equal([track], Directory.GetFiles(folder.Path));
        Refusal.Says(() => OutputGuard.Check([track, folder["./track.csv"]], []), "two outputs");
    }

    private static void Write(string path) => AtomicFile.WriteText(path, writer => writer.Write("new"));
}
