namespace Wav2Pos.Neural.Experiments;

/// <summary>Lets jobs in separate processes need the same file: the first makes it, and the others wait for it.</summary>
internal static class SharedWork
{
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(1);

    /// <summary>Calls <paramref name="make"/> unless the path exists. It must appear whole or not at all.</summary>
    public static void Ensure(string path, Action make, CancellationToken cancellation)
    {
        while (!Path.Exists(path))
        {
            cancellation.ThrowIfCancellationRequested();
            using FileStream? turn = TryLock(path);
            if (turn is null)
            {
                cancellation.WaitHandle.WaitOne(Patience);
            }
            else if (!Path.Exists(path))
            {
                make();
                return;
            }
        }
    }

    /// <summary>The system frees the lock however its holder ends, so a killed job blocks nobody.</summary>
    private static FileStream? TryLock(string path)
    {
        string folder = Directory.CreateDirectory(Path.GetDirectoryName(path)!).FullName;
        string file = Path.Combine(folder, $".{Path.GetFileName(path)}.lock");
        try
        {
            return new FileStream(file, FileMode.OpenOrCreate, FileAccess.Write, FileShare.None);
        }
        catch (IOException) when (File.Exists(file))
        {
            return null;
        }
    }
}
