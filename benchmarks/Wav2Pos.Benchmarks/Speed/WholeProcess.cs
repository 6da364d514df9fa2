using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
using Wav2Pos.Files;
using Wav2Pos.Frames;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Simulation;

namespace Wav2Pos.Benchmarks.Speed;

/// <summary>Times the command as a user runs it, start-up included.</summary>
internal static class WholeProcess
{
    private const int Seconds = 64;

    /// <summary>11 microphones in a room of the paper's size.</summary>
    public static Scene Studio(double seconds) => SceneSimulator.Simulate(
        new SceneSettings { Seconds = seconds, MicrophoneCount = 11, Room = Geometry.Box.Room(7, 8, 2.5) },
        SoundLibrary.Synthetic(SyntheticSound.Speech),
        seed: 1);

    public static Command Command()
    {
        var tool = new Option<string>("--tool") { Description = "The wav2pos executable to time. [default: this build's]" };
        var command = new Command("speed", "Whole-process time and memory of 'wav2pos locate'.") { tool };
        command.SetAction(parsed => Run(parsed.GetValue(tool) ?? Path.Combine(AppContext.BaseDirectory, "Wav2Pos.Cli")));
        return command;
    }

    private static void Run(string tool)
    {
        DirectoryInfo folder = Directory.CreateTempSubdirectory("wav2pos-speed-");
        try
        {
            string In(string name) => Path.Combine(folder.FullName, name);
            Scene scene = Studio(Seconds);
            scene.Microphones.Save(In("mics.csv"));
            WritePcm(In("16k.wav"), scene.Audio, upsampling: 1, repeats: 1);
            WritePcm(In("96k.wav"), scene.Audio, upsampling: 6, repeats: 1);
            WritePcm(In("long.wav"), scene.Audio, upsampling: 1, repeats: 10);
            WritePcm(In("short.wav"), [.. scene.Audio.Select(all => all[..(96 * Frame.Hop)])], upsampling: 1, repeats: 1);
            string[] Locate(string audio, params string[] more) =>
                ["locate", In(audio), "--mics", In("mics.csv"), "--room", "7x8x2.5", "-o", In("track.csv"), .. more];

            Table.Header("11 microphones", "seconds", "times real time", "ms a frame", "peak MB");
            Report("Default, 64 s", Seconds, runs: 5, tool, Locate("16k.wav"));
            Report("Default, 64 s at 96 kHz", Seconds, runs: 5, tool, Locate("96k.wav"));
            Report("Default, 640 s", 10 * Seconds, runs: 1, tool, Locate("long.wav"));
            Report("srp-phat, 64 s", Seconds, runs: 5, tool, Locate("16k.wav", "--method", "srp-phat"));
            ReportPaperSize(tool, In("paper.safetensors"), In("track.csv"), Locate("short.wav", "--no-track", "--model"));
            Report("--help", 0, runs: 9, tool, ["--help"]);
            Report("Refusing a file that is not audio", 0, runs: 9, tool, Locate("mics.csv"));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    private static void Report(string name, int audioSeconds, int runs, string tool, string[] arguments)
    {
        (double seconds, long bytes) = Enumerable.Range(0, runs)
            .Select(_ => Time(tool, arguments, mustSucceed: audioSeconds > 0))
            .Order()
            .ElementAt(runs / 2);
        WriteRow(name, audioSeconds, seconds, bytes);
    }

    /// <summary>Untrained weights take as long as any. It skips frames without sound, so only those with a row count.</summary>
    private static void ReportPaperSize(string tool, string model, string track, string[] arguments)
    {
        using var network = new SiteNetwork(new SiteConfig(new Wav2PosConfig(), new NgccPhatConfig()));
        network.ToFile().Save(model);
        (double seconds, long bytes) = Time(tool, [.. arguments, model], mustSucceed: true);
        int frames = TrackFile.Read(track).Count;
        WriteRow($"The paper's network with NGCC-PHAT, {frames} frames", frames * Frame.HopSeconds, seconds, bytes);
    }

    private static void WriteRow(string name, double audioSeconds, double seconds, long bytes)
    {
        double frameMilliseconds = 1000 * seconds * Frame.HopSeconds / audioSeconds;
        Table.Row(audioSeconds == 0
            ? [name, $"{seconds:0.00}", "", "", ""]
            : [name, $"{seconds:0.00}", $"{audioSeconds / seconds:G3}", $"{frameMilliseconds:G3}", $"{bytes / 1e6:0}"]);
    }

    private static (double Seconds, long PeakBytes) Time(string tool, string[] arguments, bool mustSucceed)
    {
        var start = new ProcessStartInfo(tool, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        long peak = 0;
        while (!process.WaitForExit(50))
        {
            try
            {
                process.Refresh();
                peak = Math.Max(peak, process.PeakWorkingSet64);
            }
            catch (InvalidOperationException)
            {
                // It ended between the two calls.
            }
        }

        return process.ExitCode == 0 || !mustSucceed
            ? (clock.Elapsed.TotalSeconds, peak)
            : throw new InvalidOperationException(process.StandardError.ReadToEnd());
    }

    /// <summary>16-bit WAV at a multiple of 16 kHz. Holding each sample leaves images for the resampler to remove.</summary>
    private static void WritePcm(string path, float[][] audio, int upsampling, int repeats)
    {
        short[] samples = new short[audio.Length * audio[0].Length * upsampling];
        for (int place = 0; place < samples.Length; place++)
        {
            samples[place] = (short)(short.MaxValue * audio[place % audio.Length][place / audio.Length / upsampling]);
        }

        int rate = upsampling * Acoustics.SampleRate, bytes = 2 * samples.Length * repeats;
        using FileStream file = File.Create(path);
        static int Tag(string text) => BitConverter.ToInt32(Encoding.ASCII.GetBytes(text));
        int[] format = [1 | (audio.Length << 16), rate, 2 * audio.Length * rate, (2 * audio.Length) | (16 << 16)];
        int[] header = [Tag("RIFF"), 36 + bytes, Tag("WAVE"), Tag("fmt "), 16, .. format, Tag("data"), bytes];
        file.Write(MemoryMarshal.AsBytes<int>(header));
        for (int repeat = 0; repeat < repeats; repeat++)
        {
            file.Write(MemoryMarshal.AsBytes<short>(samples));
        }
    }
}
