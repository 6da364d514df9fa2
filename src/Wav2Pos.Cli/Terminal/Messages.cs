using System.Collections.Concurrent;

namespace Wav2Pos.Cli.Terminal;

/// <summary>Everything that is not a result goes to standard error, through here.</summary>
internal static class Messages
{
    private const string TraceVariable = "WAV2POS_TRACE";

    private static readonly ConcurrentQueue<string> Given = new();

    /// <summary>The warnings so far, for the report.</summary>
    public static IEnumerable<string> Warnings => Given;

    public static void Note(string text) => Write(text);

    public static void Warn(string text)
    {
        Given.Enqueue(text);
        Write($"warning: {text}");
    }

    /// <summary>Keeps text with spaces together, in a command line that is shown to the user.</summary>
    public static string AsArgument(string text) => text.Contains(' ') ? $"\"{text}\"" : text;

    /// <summary>Explains a failure without a stack trace, and returns its exit code.</summary>
    public static int Report(Exception failure)
    {
        while (failure is AggregateException or TypeInitializationException && failure.InnerException is { } cause)
        {
            failure = cause;
        }

        Write(failure switch
        {
            _ when Environment.GetEnvironmentVariable(TraceVariable) == "1" => failure.ToString(),
            OperationCanceledException => "Interrupted.",
            InputException or IOException or UnauthorizedAccessException => $"error: {failure.Message}",
            _ => $"error: {failure.Message} This is a bug in wav2pos: run again with {TraceVariable}=1 and report the output.",
        });
        return failure is InputException ? ExitCode.BadInput : ExitCode.Failure;
    }

    private static void Write(string line)
    {
        ProgressBar.Erase();
        Console.Error.WriteLine(line);
    }
}
