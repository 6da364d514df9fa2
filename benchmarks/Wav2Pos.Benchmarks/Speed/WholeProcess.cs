using System.CommandLine;
using System.Diagnostics;
using System.Runtime.InteropServices;
using System.Text;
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
        var against = new Option<string>("--against") { Description = "Another one, to run in turn with it." };
        var command = new Command("speed", "Whole-process time and memory of 'wav2pos locate'.") { tool, against };
        command.SetAction(parsed =>
            Run(parsed.GetValue(tool) ?? Path.Combine(AppContext.BaseDirectory, "Wav2Pos.Cli"), parsed.GetValue(against)));
        return command;
    }

    private static void Run(string tool, string? against)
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
            WritePcm(In("short.wav"), [.. scene.Audio.Select(all => all[..Acoustics.SampleRate])], upsampling: 1, repeats: 1);
            string[] Locate(string audio, params string[] more) =>
                ["locate", In(audio), "--mics", In("mics.csv"), "--room", "7x8x2.5", "-o", In("track.csv"), .. more];

            string[] tools = against is null ? [tool] : [tool, against];
            Table.Header("11 microphones", "seconds", "times real time", "peak MB", "the other's seconds", "share of its time");
            Report("64 s", Seconds, runs: 5, tools, Locate("16k.wav"));
            Report("64 s, untracked", Seconds, runs: 3, tools, Locate("16k.wav", "--no-track"));
            Report("64 s at 96 kHz", Seconds, runs: 3, tools, Locate("96k.wav"));
            Report("640 s", 10 * Seconds, runs: 1, tools, Locate("long.wav"));
            Report("1 s", 1, runs: 7, tools, Locate("short.wav"));
            Report("64 s by srp-phat", Seconds, runs: 3, tools, Locate("16k.wav", "--method", "srp-phat"));
        }
        finally
        {
            folder.Delete(recursive: true);
        }
    }

    /// <summary>The tools run in turn, so that a change in the machine's load meets both. Each gets its median.</summary>
    private static void Report(string name, int audioSeconds, int runs, string[] tools, string[] arguments)
    {
        (double Seconds, long PeakBytes)[][] times =
            [.. Enumerable.Range(0, runs).Select(_ => Array.ConvertAll(tools, tool => Time(tool, arguments)))];
        (double Seconds, long PeakBytes) Median(int tool) => times.Select(run => run[tool]).Order().ElementAt(runs / 2);
        (double seconds, long bytes) = Median(0);
        double? other = tools.Length > 1 ? Median(1).Seconds : null;
        (double speed, double? share) = (audioSeconds / seconds, seconds / other);
        Table.Row(name, $"{seconds:0.00}", $"{speed:0}", $"{bytes / 1e6:0}", $"{other:0.00}", $"{share:0.00}");
    }

    private static (double Seconds, long PeakBytes) Time(string tool, string[] arguments)
    {
        var start = new ProcessStartInfo(tool, arguments) { RedirectStandardOutput = true, RedirectStandardError = true };
        var clock = Stopwatch.StartNew();
        using Process process = Process.Start(start)!;
        long peak = 0;
        while (!process.WaitForExit(20))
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

        return process.ExitCode == 0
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
