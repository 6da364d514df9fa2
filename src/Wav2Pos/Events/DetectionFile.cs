using Wav2Pos.Audio;
using Wav2Pos.Files.Tables;

namespace Wav2Pos.Events;

/// <summary>Reads tables of detections as Raven, BirdNET, Audacity, locaR and OpenSoundscape write them.</summary>
public static class DetectionFile
{
    private const int MaxMegabytes = 256;

    /// <summary>
    /// Reads tables, or folders of them. Times count from the start of the recording, unless a row names an audio file, or the
    /// table is named after one. They then count from the start of that file, whose microphone heard the sound.
    /// </summary>
    /// <param name="paths">The tables. Of a folder, every .csv, .tsv and .txt file that is a table of detections is read.</param>
    /// <param name="recording">The audio that they describe, whose files and microphones they may name.</param>
    /// <param name="warn">Told about rows that are left out, and about what had to be assumed.</param>
    /// <exception cref="InputException">A table cannot be read.</exception>
    public static IReadOnlyList<Detection> Read(IReadOnlyList<string> paths, Recording recording, Action<string>? warn = null)
    {
        var files = new SourceFiles(recording);
        List<Detection> detections = [];
        foreach (string path in paths)
        {
            bool hasTable = false;
            foreach (string name in TablesAt(path))
            {
                if (DetectionTable.Open(TextFile.Read(name, MaxMegabytes), recording, files, warn) is { } table)
                {
                    detections.AddRange(table.Read());
                    hasTable = true;
                }
            }

            if (!hasTable)
            {
                throw new InputException($"{path} holds no table of detections. Give one from Raven, BirdNET, Audacity, locaR or "
                    + "OpenSoundscape, or any with the columns start and end, in seconds.");
            }
        }

        if (detections.Count == 0)
        {
            warn?.Invoke($"{AudioFiles.Summary(paths)} lists no detections, so nothing is located.");
        }

        return detections;
    }

    /// <summary>
    /// The files that <see cref="Read"/> looks at for a path: itself, or the text files in it if it is a folder.
    /// </summary>
    public static IEnumerable<string> TablesAt(string path) => Directory.Exists(path)
        ? AudioFiles.Below(path).Where(file => Path.GetExtension(file).ToLowerInvariant() is ".csv" or ".tsv" or ".txt")
        : [path];
}
