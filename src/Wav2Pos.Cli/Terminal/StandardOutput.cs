using Microsoft.Win32.SafeHandles;

namespace Wav2Pos.Cli.Terminal;

internal static class StandardOutput
{
    private const int BrokenPipe = 32;

    /// <summary>Writes results until their reader leaves. <see cref="Console.Out"/> would write on for ever.</summary>
    public static void Write(Action<TextWriter> write)
    {
        using FileStream? raw = OperatingSystem.IsWindows() || !Console.IsOutputRedirected ? null
            : new FileStream(new SafeFileHandle(1, ownsHandle: false), FileAccess.Write, bufferSize: 0);
        try
        {
            // A file goes through the console's stream, which shares its position with whatever else writes there.
            TextWriter writer = raw is { CanSeek: false } ? new StreamWriter(raw, leaveOpen: true) : Console.Out;
            write(writer);
            writer.Flush();
        }
        catch (IOException failure) when (failure.HResult == BrokenPipe)
        {
            // As after "| head": the reader has all it wants.
        }
    }
}
