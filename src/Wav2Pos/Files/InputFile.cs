namespace Wav2Pos.Files;

/// <summary>Opens and reads what users name, which may be missing, a folder or a pipe.</summary>
internal static class InputFile
{
    public static FileStream Open(string path)
    {
        try
        {
            // A recorder or a spreadsheet may still have the file open.
            return new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        }
        catch (Exception failure) when (failure is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new InputException(failure switch
            {
                ArgumentException => $"'{path}' is not a file name. Check the path.",
                FileNotFoundException or DirectoryNotFoundException => $"{path} does not exist. Check the path.",
                _ when Directory.Exists(path) => $"{path} is a folder. Give the file itself.",
                UnauthorizedAccessException => $"{path} cannot be read: permission denied. Check who may read it.",
                _ => $"{path} cannot be read: {failure.Message}",
            }, failure);
        }
    }

    public static ArraySegment<byte> ReadAll(string path, int maxMegabytes)
    {
        using FileStream file = Open(path);
        using var content = new MemoryStream();
        byte[] block = new byte[1 << 16];
        while (file.Read(block) is > 0 and int count)
        {
            if (Math.Max(file.CanSeek ? file.Length : 0, content.Length + count) > maxMegabytes << 20)
            {
                throw new InputException(
                    $"{path} is over {maxMegabytes} MB, the limit for this kind of table. Is it the right file?");
            }

            content.Write(block, 0, count);
        }

        return new ArraySegment<byte>(content.GetBuffer(), 0, (int)content.Length);
    }

    /// <returns>False if the stream ended first.</returns>
    public static bool TryFill(this Stream stream, Span<byte> buffer) =>
        stream.ReadAtLeast(buffer, buffer.Length, throwOnEndOfStream: false) == buffer.Length;

    /// <summary>Moves on by so many bytes, or to the end.</summary>
    public static void Skip(this Stream stream, long count)
    {
        if (stream.CanSeek)
        {
            stream.Position = Math.Min(stream.Length, stream.Position + count);
            return;
        }

        Span<byte> discarded = stackalloc byte[4096];
        while (count > 0 && stream.TryFill(discarded[..(int)Math.Min(count, discarded.Length)]))
        {
            count -= discarded.Length;
        }
    }
}
