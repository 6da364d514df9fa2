using System.Text.RegularExpressions;
using Wav2Pos.Audio.Decoding;
using Wav2Pos.Geometry;

namespace Wav2Pos.Audio;

/// <summary>Decides which files make up a recording, and in what order.</summary>
internal static partial class AudioFiles
{
    private static readonly string[] Extensions = [".wav", ".wave", ".bwf", ".rf64", ".flac"];

    // LuViRA's clock signal, and the emitted sound of a simulated scene.
    private static readonly string[] NotMicrophones = ["sync", "source"];

    /// <summary>Whether a folder's listing takes this for audio. Hidden files are macOS's "._" companions, or drafts.</summary>
    public static bool IsAudio(string path) =>
        !Path.GetFileName(path).StartsWith('.') && Extensions.Contains(Path.GetExtension(path), StringComparer.OrdinalIgnoreCase);

    public static string[] Choose(IReadOnlyList<string> paths, RecordingOptions options)
    {
        string[] files = [.. UndoAlphabeticalOrder(paths).SelectMany(path => Directory.Exists(path) ? InFolder(path) : [path])];
        if (files.Length is 0 or > AudioDecoder.MaxChannels)
        {
            throw new InputException($"A recording is 1 to {AudioDecoder.MaxChannels} files, "
                + $"but {Summary(paths)} makes {files.Length}. "
                + "Give the files of one take.");
        }

        var seen = new HashSet<string>();
        if (files.Where(File.Exists).FirstOrDefault(file => !seen.Add(Path.GetFullPath(file))) is { } repeated)
        {
            throw new InputException($"{repeated} is given twice. Give each microphone's file once.");
        }

        // A channel list with an entry per row states the mapping itself.
        string[] inOrder = WithoutCompanions(files, paths);
        if (options.Microphones is not { HasNames: true, Count: > 1 } microphones || options.Channels?.Count == microphones.Count)
        {
            return inOrder;
        }

        string?[] matches = [.. microphones.Select(microphone => Match(microphone.Name, files))];
        string[] byName = [.. matches.OfType<string>().Distinct()];
        if (byName.Length < microphones.Count)
        {
            WarnOfContradiction(inOrder, matches, microphones, options.Warn);
            return inOrder;
        }

        if (inOrder.Except(byName).ToArray() is [_, ..] unused)
        {
            options.Warn?.Invoke($"Not used, as {microphones.Origin} has no microphone of that name: {Summary(unused)}.");
        }

        return byName;
    }

    public static string Summary(IReadOnlyList<string> paths)
    {
        IReadOnlyList<string> shown = paths.Count > 5 ? [.. paths.Take(3), "...", paths[^1]] : paths;
        return string.Join(", ", shown.Select(path => Path.GetFileName(Path.TrimEndingDirectorySeparator(path))));
    }

    private static string[] InFolder(string folder)
    {
        try
        {
            string[] files = [.. InNaturalOrder(Directory.EnumerateFiles(folder).Where(IsAudio))];
            return files.Length > 0
                ? files
                : throw new InputException(
                    $"{folder} holds no WAV or FLAC files. Give the folder that the files are directly in.");
        }
        catch (UnauthorizedAccessException failure)
        {
            throw new InputException($"{folder} cannot be listed: permission denied. Check who may read it.", failure);
        }
    }

    /// <summary>
    /// Leaves out what a folder holds beside its microphones, unless the user named it or there is nothing else.
    /// </summary>
    private static string[] WithoutCompanions(string[] files, IReadOnlyList<string> named)
    {
        string[] kept = [.. files.Where(file => named.Contains(file) || !NotMicrophones.Contains(Stem(file).ToLowerInvariant()))];
        return kept.Length > 0 ? kept : files;
    }

    // A shell expands "*.wav" to 1, 10, 11, 2, ..., and in some locales ignores punctuation. Nobody means that order.
    private static IEnumerable<string> UndoAlphabeticalOrder(IReadOnlyList<string> paths)
    {
        bool IsSortedBy(Func<string, string> key) => paths.SequenceEqual(paths.OrderBy(key, StringComparer.OrdinalIgnoreCase));
        bool alphabetical = IsSortedBy(path => path) || IsSortedBy(path => string.Concat(path.Where(char.IsLetterOrDigit)));
        bool differOnlyInNumbers = paths.Select(path => Digits().Replace(path, "")).Distinct().Count() < paths.Count;
        return alphabetical && differOnlyInNumbers ? InNaturalOrder(paths) : paths;
    }

    public static IEnumerable<string> InNaturalOrder(IEnumerable<string> paths) =>
        paths.OrderBy(path => Words(Path.ChangeExtension(path, null)), StringComparer.Ordinal)
            .ThenBy(path => path, StringComparer.Ordinal);

    /// <summary>The one file whose name is the microphone's, or else ends with it, or else holds it as whole words.</summary>
    private static string? Match(string name, string[] files)
    {
        string wanted = Words(name);
        Func<string, bool>[] rules =
        [
            words => words.Replace(" ", "") == wanted.Replace(" ", ""),
            words => words.EndsWith(wanted, StringComparison.Ordinal),
            words => words.Contains(wanted, StringComparison.Ordinal),
        ];
        IEnumerable<string[]> hitsByRule = rules.Select(rule => files.Where(file => rule(Words(Stem(file)))).ToArray());
        return hitsByRule.FirstOrDefault(hits => hits.Length > 0) is [string only] ? only : null;
    }

    private static void WarnOfContradiction(string[] files, string?[] matches, MicrophoneArray microphones, Action<string>? warn)
    {
        int row = Enumerable.Range(0, matches.Length)
            .FirstOrDefault(i => matches[i] is { } file && Array.IndexOf(files, file) != i, -1);
        if (row >= 0 && files.Length == microphones.Count)
        {
            warn?.Invoke($"Only some names in {microphones.Origin} fit a file, so the files are taken in order, which gives "
                + $"{Path.GetFileName(files[row])} to {microphones[row].Name}. "
                + "If that is wrong, name every microphone as its file.");
        }
    }

    private static string Stem(string path) => Path.GetFileNameWithoutExtension(path);

    /// <summary>
    /// Lower-case words and zero-padded numbers between spaces, so that "Mic_02" equals "mic2" and sorts before "mic10".
    /// </summary>
    private static string Words(string text)
    {
        IEnumerable<string> words = Word().Matches(text).Select(word => word.Value.Normalize().ToLowerInvariant());
        return $" {string.Join(' ', words.Select(word => char.IsAsciiDigit(word[0]) ? word.PadLeft(20, '0') : word))} ";
    }

    [GeneratedRegex(@"[0-9]+|[\p{L}\p{M}]+")]
    private static partial Regex Word();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();
}
