using System.ComponentModel;
using System.Diagnostics;

namespace Wav2Pos.Audio.Decoding;

/// <summary>One run of the ffmpeg program on a local file, with its result on a pipe.</summary>
internal sealed class Ffmpeg : IDisposable
{
    // Only formats that hold their own audio. A playlist could name other files, whatever its extension.
    private const string Formats = "mov,mp3,aac,ogg,matroska,avi,asf,mpegts,mxf,amr,wv,wav,w64,aiff,caf";
    private const int MaxLogLines = 1000;

    private readonly Process process;
    private readonly List<string> log = [];

    /// <summary>Starts it without a shell. The options are those of the output.</summary>
    public Ffmpeg(string path, params string[] options)
    {
        string program = Find() ?? throw new InputException(
            $"{path} holds compressed audio or video, which needs ffmpeg. Install ffmpeg and put it on the PATH "
            + "('apt install ffmpeg', 'brew install ffmpeg' or 'winget install ffmpeg'), or export the audio as WAV.");

        // With "file:" in front, no name can be taken for an option or an address.
        string[] arguments =
        [
            "-nostdin", "-hide_banner", "-nostats", "-loglevel", "level+info", "-protocol_whitelist", "file",
            "-format_whitelist", Formats, "-i", $"file:{Path.GetFullPath(path)}", .. options, "pipe:1",
        ];
        var start = new ProcessStartInfo(program, arguments)
        {
            RedirectStandardOutput = true,
            RedirectStandardError = true,
            CreateNoWindow = true,
        };
        try
        {
            process = Process.Start(start)!;
        }
        catch (Win32Exception failure)
        {
            throw new InputException($"{path} needs ffmpeg, but {program} does not start. Install ffmpeg again.", failure);
        }

        process.ErrorDataReceived += (_, line) => Keep(line.Data);
        process.BeginErrorReadLine();
    }

    public StreamReader Output => process.StandardOutput;

    /// <summary>The program's path, or null. Only the PATH counts: the system would try the current folder too.</summary>
    public static string? Find() => (Environment.GetEnvironmentVariable("PATH") ?? "").Split(Path.PathSeparator)
        .Select(folder => Path.Combine(folder.Trim('"'), OperatingSystem.IsWindows() ? "ffmpeg.exe" : "ffmpeg"))
        .FirstOrDefault(program => Path.IsPathFullyQualified(program) && File.Exists(program));

    /// <summary>Waits for the end. The log holds the errors, and the lines that name each stream's codec.</summary>
    public (bool Succeeded, IReadOnlyList<string> Log) Finish()
    {
        process.WaitForExit();
        return (process.ExitCode == 0, log);
    }

    public void Dispose()
    {
        process.Kill();
        process.StandardOutput.Dispose();
        process.Dispose();
    }

    private void Keep(string? line)
    {
        bool isTelling = line is not null && (line.Contains("[error]") || line.Contains("[fatal]") || line.Contains(" -> #"));
        if (isTelling && log.Count < MaxLogLines)
        {
            log.Add(line!);
        }
    }
}
