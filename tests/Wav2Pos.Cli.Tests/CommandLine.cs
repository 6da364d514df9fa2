using System.Diagnostics;

namespace Wav2Pos.Cli.Tests;

internal sealed record Outcome(int ExitCode, string Output, string Error);

/// <summary>Runs the built command as a user does, in a process of its own.</summary>
internal static class CommandLine
{
    public static ProcessStartInfo Describe(params string[] arguments) =>
        new("dotnet", [Path.Combine(AppContext.BaseDirectory, "Wav2Pos.Cli.dll"), .. arguments])
        {
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

    public static Process Start(params string[] arguments) => Process.Start(Describe(arguments))!;

    public static Outcome Run(params string[] arguments) => Run(Describe(arguments));

    public static Outcome Run(ProcessStartInfo start)
    {
        using Process process = Process.Start(start)!;
        process.StandardInput.Close();
        Task<string> error = process.StandardError.ReadToEndAsync();
        string output = process.StandardOutput.ReadToEnd();
        process.WaitForExit();
        return new Outcome(process.ExitCode, output, error.Result);
    }
}
