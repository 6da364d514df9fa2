using System.Diagnostics;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Neural.Tests;

/// <summary>Runs the calling test again in a process of its own, for what can happen only once in a process.</summary>
internal static class ChildTest
{
    private const string Variable = "WAV2POS_TEST_CHILD";

    /// <summary>What the parent passed, or null in the parent.</summary>
    public static string? Argument => Environment.GetEnvironmentVariable(Variable);

    public static (int ExitCode, string Output) Run(
        string argument, Dictionary<string, string>? environment = null, [CallerMemberName] string test = "")
    {
        var start = new ProcessStartInfo("dotnet", [typeof(ChildTest).Assembly.Location, "-method", $"*.{test}"])
        {
            RedirectStandardOutput = true,
            Environment = { [Variable] = argument },
        };
        foreach ((string name, string value) in environment ?? [])
        {
            start.Environment[name] = value;
        }

        using Process child = Process.Start(start)!;
        string output = child.StandardOutput.ReadToEnd();
        child.WaitForExit();
        return (child.ExitCode, output);
    }
}
