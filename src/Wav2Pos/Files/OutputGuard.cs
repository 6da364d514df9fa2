namespace Wav2Pos.Files;

/// <summary>Refuses a bad output path before any work is done.</summary>
public static class OutputGuard
{
    private static readonly string[] SceneFiles = ["mics.csv", "room.txt", "truth.csv", "source.csv", "gt_positions.csv"];

    /// <summary>
    /// Throws <see cref="InputException"/> if an output cannot be written, is named twice, or would overwrite an input,
    /// however the paths are spelled or linked. Null paths, as of options that were not given, are passed over.
    /// </summary>
    /// <param name="outputs">The files to be written.</param>
    /// <param name="inputs">The files that are read. A folder stands for the audio and the scene files in it.</param>
    public static void Check(IEnumerable<string?> outputs, IEnumerable<string?> inputs)
    {
        string[] read = [.. inputs.OfType<string>().Where(Path.Exists)];
        var written = new HashSet<string>(StringComparer.FromComparison(RealPath.Comparison));
        foreach (string output in outputs.OfType<string>())
        {
            string target = RealPath.Of(output);
            if (File.Exists(target) && read.FirstOrDefault(input => Reads(input, target)) is { } victim)
            {
                string part = Directory.Exists(victim) ? "a file of " : "";
                throw new InputException(
                    $"Writing {output} would overwrite {part}the input {victim}. Choose another name for the output.");
            }

            if (!written.Add(target) && target != "/dev/null")
            {
                throw new InputException($"{output} is given for two outputs. Give each a name of its own.");
            }

            AtomicFile.RequireWritable(output);
        }
    }

    private static bool Reads(string input, string target)
    {
        bool IsTarget(string path) => RealPath.Of(path).Equals(target, RealPath.Comparison);
        if (!Directory.Exists(input))
        {
            return IsTarget(input);
        }

        // The listing finds links that lead out of the folder.
        string folder = Path.TrimEndingDirectorySeparator(RealPath.Of(input)) + Path.DirectorySeparatorChar;
        return (IsData(target) && target.StartsWith(folder, RealPath.Comparison))
            || Directory.EnumerateFiles(input, "*", new EnumerationOptions()).Where(IsData).Any(IsTarget);
    }

    private static bool IsData(string path) => FileKinds.Of(path) is not null || SceneFiles.Contains(Path.GetFileName(path));
}
