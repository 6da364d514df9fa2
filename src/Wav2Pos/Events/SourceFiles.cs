using Wav2Pos.Audio;

namespace Wav2Pos.Events;

/// <summary>Finds a recording's files by the names that tables give them, which may be paths on another computer.</summary>
internal sealed class SourceFiles(Recording recording)
{
    private readonly ILookup<string, SourceFile> byStem =
        recording.Sources.ToLookup(source => Path.GetFileNameWithoutExtension(source.Path), StringComparer.OrdinalIgnoreCase);

    /// <summary>Whether a channel is made of several files, so that a time means nothing without its file.</summary>
    public bool IsSeries { get; } = recording.Sources.Count() > recording.ChannelCount;

    /// <summary>
    /// The channels of the audio file with this path. Those of several files, if only the name is known and they share it.
    /// </summary>
    public SourceFile[] Named(string path) => Find(path, Path.GetFileNameWithoutExtension(path.Replace('\\', '/')));

    /// <summary>Those of the file that a table is named after, as "take.BirdNET.results.csv" is after "take.wav".</summary>
    public SourceFile[] DescribedBy(string table)
    {
        string name = Path.GetFileName(table);
        return Enumerable.Range(1, name.Length - 1).Reverse()
            .Where(length => name[length] == '.')
            .Select(length => Find(Path.GetFullPath(table), name[..length]))
            .FirstOrDefault(found => found.Length > 0, []);
    }

    private static string FolderOf(string path) => path.Split('/', '\\') is [.., string folder, _] ? folder : "";

    private SourceFile[] Find(string path, string stem)
    {
        SourceFile[] inFolder = [.. byStem[stem].Where(source => FolderOf(Path.GetFullPath(source.Path)) == FolderOf(path))];
        return inFolder.Length > 0 ? inFolder : [.. byStem[stem]];
    }
}
