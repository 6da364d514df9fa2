using System.Diagnostics;
using Wav2Pos.Files;
using Wav2Pos.Simulation;

namespace Wav2Pos.Cli.Tests;

/// <summary>Live input through real pipes. The waits only stop a hang: nothing here asserts a speed.</summary>
public sealed class LiveTests : IDisposable
{
    private const int BytesPerSecond = 16_000 * 8 * 2;
    private static readonly TimeSpan Patience = TimeSpan.FromMinutes(2);

    private readonly TempFolder folder = new();
    private readonly Scene scene = Scenes.Make(Scenes.Easy);
    private readonly byte[] pcm;

    public LiveTests()
    {
        scene.Microphones.Save(folder["mics.csv"]);
        pcm = new WavBytes().Samples(scene.Audio);
    }

    private static CancellationToken Token => TestContext.Current.CancellationToken;

    public void Dispose() => folder.Dispose();

    [Fact]
    public async Task Rows_keep_within_350_ms_of_audio_that_is_paced_in_real_time()
    {
        using Process process = Start();
        await Send(process, new WavBytes { ClaimedSize = uint.MaxValue }.Encode(scene.Audio)[..^pcm.Length]);
        foreach (byte[] block in pcm.Chunk(BytesPerSecond / 50))
        {
            await Task.WhenAll(Send(process, block), Task.Delay(20, Token));
        }

        // The input stays open, so these rows can only come by being flushed.
        List<string> lines = [await ReadLine(process), await ReadLine(process)];
        while (double.Parse(lines[^1].Split(',')[0], System.Globalization.CultureInfo.InvariantCulture) < 2 - 0.35)
        {
            lines.Add(await ReadLine(process));
        }

        process.StandardInput.Close();
        lines.Add(await process.StandardOutput.ReadToEndAsync(Token));
        Assert.Equal(0, await Exit(process));
        Assert.InRange(scene.MeanError(TrackFile.Read(folder.Write("track.csv", string.Join('\n', lines)))), 0, 0.06);
    }

    [Fact]
    public async Task Ctrl_C_on_a_stalled_pipe_completes_the_track()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Sends a POSIX signal.");
        using Process process = Start("--raw", "s16le", "--rate", "16000", "--method", "srp-phat", "-o", folder["track.csv"]);
        await Send(process, pcm);

        // SIGTERM, which is handled alike: a test run in the background inherits an ignored SIGINT.
        using Process kill = Process.Start("sh", ["-c", $"kill -TERM {process.Id}"]);

        Assert.Equal(0, await Exit(process));
        Assert.InRange(TrackFile.Read(folder["track.csv"])[^1].TimeSeconds, 1.2, 2);
    }

    [Fact]
    public async Task A_reader_that_leaves_ends_the_run_quietly()
    {
        Assert.SkipWhen(OperatingSystem.IsWindows(), "Windows consoles hide a closed pipe.");
        using Process process = Start("--raw", "s16le", "--rate", "16000", "--method", "srp-phat", "--format", "jsonl");
        await Send(process, pcm);
        Assert.StartsWith("{\"time\":", await ReadLine(process));

        process.StandardOutput.Close();
        await Assert.ThrowsAsync<IOException>(async () =>
        {
            for (int repeat = 0; repeat < 20; repeat++)
            {
                await Send(process, pcm);
            }
        });

        Assert.Equal((0, ""), (await Exit(process), await process.StandardError.ReadToEndAsync(Token)));
    }

    private static async Task Send(Process process, byte[] bytes) =>
        await process.StandardInput.BaseStream.WriteAsync(bytes, Token).AsTask().WaitAsync(Patience, Token);

    private static async Task<string> ReadLine(Process process) =>
        await process.StandardOutput.ReadLineAsync(Token).AsTask().WaitAsync(Patience, Token) ?? throw new EndOfStreamException();

    private static async Task<int> Exit(Process process)
    {
        await process.WaitForExitAsync(Token).WaitAsync(Patience, Token);
        return process.ExitCode;
    }

    private Process Start(params string[] arguments) =>
        CommandLine.Start(["locate", "-", "--mics", folder["mics.csv"], "--room", "6x5x3", .. arguments]);
}
