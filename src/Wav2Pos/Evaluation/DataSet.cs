using System.Collections;
using System.IO.Enumeration;
using Wav2Pos.Audio;
using Wav2Pos.Evaluation.Layouts;

namespace Wav2Pos.Evaluation;

/// <summary>Recordings with their truth, to score methods on or to train from.</summary>
public sealed class DataSet : IReadOnlyList<LabelledTake>
{
    private const int MaxDepth = 3;

    private readonly LabelledTake[] takes;

    internal DataSet(string name, IEnumerable<LabelledTake> takes) => (Name, this.takes) = (name, [.. takes]);

    /// <summary>What messages call the data set: its folder.</summary>
    public string Name { get; }

    /// <inheritdoc/>
    public int Count => takes.Length;

    /// <inheritdoc/>
    public LabelledTake this[int index] => takes[index];

    /// <summary>Finds the takes in a folder, in the order of their names, and reads their microphones.</summary>
    /// <param name="folder">One scene or LuViRA take, or a folder that holds them, up to three levels down.</param>
    /// <param name="warn">Told about what is left out or assumed, now and when audio is read.</param>
    /// <exception cref="InputException">There is no take, or one of them is incomplete.</exception>
    public static DataSet Open(string folder, Action<string>? warn = null)
    {
        if (!Directory.Exists(folder))
        {
            throw new InputException($"{folder} is not a folder. Give a scene's folder, or one that holds scenes.");
        }

        string root = Path.TrimEndingDirectorySeparator(Path.GetFullPath(folder));
        var found = new DataSet(folder, Find(folder, Path.GetFileName(root), depth: 0, warn));
        return found.Count > 0
            ? found
            : throw new InputException($"{folder} holds no scenes. A scene is a folder with audio, mics.csv and truth.csv; "
                + "a LuViRA take is one with 'Track 1.wav' to 'Track 12.wav' and its truth.");
    }

    /// <summary>The takes whose names fit any of these patterns, in which * and ? are wildcards.</summary>
    /// <exception cref="InputException">A pattern fits no take.</exception>
    public DataSet Matching(IReadOnlyCollection<string> patterns)
    {
        static bool Fits(string pattern, LabelledTake take) => FileSystemName.MatchesSimpleExpression(pattern, take.Name);

        return patterns.FirstOrDefault(pattern => !takes.Any(take => Fits(pattern, take))) is { } unused
            ? throw new InputException(
                $"{Name} has no take called {unused}. "
                + $"Its own include {string.Join(", ", takes.Take(8).Select(take => take.Name))}.")
            : new DataSet(Name, takes.Where(take => patterns.Any(pattern => Fits(pattern, take))));
    }

    /// <inheritdoc/>
    public IEnumerator<LabelledTake> GetEnumerator() => takes.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    private static IEnumerable<LabelledTake> Find(string folder, string name, int depth, Action<string>? warn)
    {
        try
        {
            if ((SceneFolder.TryRead(folder, name, warn) ?? LuviraFolder.TryRead(folder, name, warn)) is { } take)
            {
                return [take];
            }

            // Hidden folders are drafts that the simulator has not finished.
            return [.. from child in AudioFiles.InNaturalOrder(depth < MaxDepth ? Directory.GetDirectories(folder) : [])
                       let childName = Path.GetFileName(child)
                       where !childName.StartsWith('.')
                       from inner in Find(child, depth == 0 ? childName : $"{name}/{childName}", depth + 1, warn)
                       select inner];
        }
        catch (UnauthorizedAccessException failure)
        {
            throw new InputException($"{folder} cannot be listed: permission denied. Check who may read it.", failure);
        }
    }
}
