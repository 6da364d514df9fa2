namespace Wav2Pos.Files;

/// <summary>
/// Writes beside the target and renames, so that a failure or a kill never leaves half a file.
/// A symbolic link is written through. Devices and pipes, which must not be replaced, are written directly.
/// </summary>
internal static class AtomicFile
{
    public static void Write(string path, Action<Stream> write)
    {
        using (Stream? direct = OpenIfNotAFile(path))
        {
            if (direct is not null)
            {
                write(direct);
                return;
            }
        }

        string target = RealPath.Of(path);
        FileStream draft = CreateDraft(path, target, FileOptions.None);
        try
        {
            using (draft)
            {
                if (!OperatingSystem.IsWindows() && File.Exists(target))
                {
                    File.SetUnixFileMode(draft.SafeFileHandle, File.GetUnixFileMode(target));
                }

                write(draft);
                draft.Flush(flushToDisk: true);
            }

            File.Move(draft.Name, target, overwrite: true);
        }
        finally
        {
            if (File.Exists(draft.Name))
            {
                File.Delete(draft.Name);
            }
        }
    }

    /// <summary>Writes UTF-8 with line feeds, on every system.</summary>
    public static void WriteText(string path, Action<TextWriter> write) => Write(path, stream =>
    {
        using var writer = new StreamWriter(stream, leaveOpen: true) { NewLine = "\n" };
        write(writer);
    });

    /// <summary>Throws now what <see cref="Write"/> would throw after the work, and changes nothing.</summary>
    public static void RequireWritable(string path)
    {
        // Opening a pipe to try it would wait for its reader, and closing it would end the reader.
        if (!IsDevice(path))
        {
            CreateDraft(path, RealPath.Of(path), FileOptions.DeleteOnClose).Dispose();
        }
    }

    private static bool IsDevice(string path)
    {
        string target = RealPath.Of(path), full = Path.GetFullPath(path);
        return full.StartsWith(@"\\.\", StringComparison.Ordinal)
            || (File.Exists(path) && (Path.GetDirectoryName(full) is "/dev" or "/dev/fd" or "/dev/pts" or "/proc/self/fd"
                || Path.GetDirectoryName(target) == "/dev"));
    }

    // .NET does not tell the type of a file. A named pipe looks empty, and shows itself once open by not seeking.
    private static Stream? OpenIfNotAFile(string path)
    {
        // Opened again by name, a redirected standard output would get an offset of its own, and the shell would write over it.
        if (path is "/dev/stdout" or "/dev/fd/1")
        {
            return Console.OpenStandardOutput();
        }

        bool isDevice = IsDevice(path);
        if (!isDevice && new FileInfo(RealPath.Of(path)) is not { Exists: true, Length: 0 })
        {
            return null;
        }

        FileStream stream = Explained(path, () => new FileStream(path, FileMode.Append, FileAccess.Write, FileShare.ReadWrite));
        if (isDevice || !stream.CanSeek)
        {
            return stream;
        }

        stream.Dispose();
        return null;
    }

    private static FileStream CreateDraft(string path, string target, FileOptions options) => Explained(path, () =>
    {
        if (Directory.Exists(target) || Path.EndsInDirectorySeparator(path))
        {
            throw new InputException($"{path} is a folder. Give the name of a file to write.");
        }

        if (new FileInfo(target) is { Exists: true, IsReadOnly: true })
        {
            throw new InputException($"{path} is read-only. Choose another name, or make it writable.");
        }

        string draft = Path.Join(Path.GetDirectoryName(target), $".wav2pos-{Guid.NewGuid():N}.tmp");
        return Path.GetFileName(target).Length > byte.MaxValue
            ? throw new PathTooLongException()
            : new FileStream(draft, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.None, 1 << 16, options);
    });

    private static FileStream Explained(string path, Func<FileStream> open)
    {
        try
        {
            return open();
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException)
        {
            throw new InputException($"{path} cannot be written: " + failure switch
            {
                DirectoryNotFoundException or FileNotFoundException =>
                    "its folder does not exist. Create the folder, or choose another.",
                UnauthorizedAccessException => "permission denied. Choose another folder.",
                PathTooLongException => "the name is too long. Choose a shorter one.",
                _ => failure.Message,
            }, failure);
        }
    }
}
