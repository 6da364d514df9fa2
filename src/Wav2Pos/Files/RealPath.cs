namespace Wav2Pos.Files;

/// <summary>The one spelling of a path: absolute, with every symbolic link on the way followed.</summary>
internal static class RealPath
{
    private const int MaxLinks = 40;

    public static StringComparison Comparison { get; } =
        OperatingSystem.IsWindows() || OperatingSystem.IsMacOS() ? StringComparison.OrdinalIgnoreCase : StringComparison.Ordinal;

    /// <summary>The file need not exist.</summary>
    public static string Of(string path)
    {
        int links = 0;
        return path.Length == 0 || path.Contains('\0')
            ? throw new InputException($"'{path}' is not a file name. Check the path.")
            : Follow(Path.GetFullPath(path));

        string Follow(string absolute)
        {
            string real = Path.GetPathRoot(absolute)!;
            string[] parts = absolute[real.Length..].Split(Path.DirectorySeparatorChar, StringSplitOptions.RemoveEmptyEntries);
            foreach (string part in parts)
            {
                string folder = real;
                real = Path.GetFullPath(Path.Join(folder, part));
                if (new FileInfo(real).LinkTarget is { } target)
                {
                    real = ++links <= MaxLinks
                        ? Follow(Path.Combine(folder, target))
                        : throw new InputException($"{path} is a loop of symbolic links. Remove the link.");
                }
            }

            return real;
        }
    }
}
