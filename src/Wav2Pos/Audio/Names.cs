using System.Text.RegularExpressions;
using Wav2Pos.Files;

namespace Wav2Pos.Audio;

/// <summary>Compares the names of microphones, files and tracks as people read them.</summary>
internal static partial class Names
{
    /// <summary>
    /// Lower-case words and zero-padded numbers between spaces, so that "Mic_02" equals "mic2" and sorts before "mic10".
    /// </summary>
    public static string Words(string text)
    {
        IEnumerable<string> words = Split(text).Select(word => word.Value.Normalize().ToLowerInvariant());
        return $" {string.Join(' ', words.Select(word => char.IsAsciiDigit(word[0]) ? word.PadLeft(20, '0') : word))} ";
    }

    /// <summary>The words and numbers of a name, with their places in it.</summary>
    public static Match[] Split(string text) => Word().Matches(text).ToArray();

    public static bool AreSame(string first, string second) => Words(first).Replace(" ", "") == Words(second).Replace(" ", "");

    /// <summary>
    /// The one candidate whose name is the microphone's, or else ends with it, or else holds it as whole words. Null if there is
    /// none, or several.
    /// </summary>
    public static T? Find<T>(string microphone, IEnumerable<T> candidates, Func<T, string> nameOf)
        where T : class
    {
        string wanted = Words(Bare(microphone));
        Func<string, bool>[] rules =
        [
            words => words.Replace(" ", "") == wanted.Replace(" ", ""),
            words => words.EndsWith(wanted, StringComparison.Ordinal),
            words => words.Contains(wanted, StringComparison.Ordinal),
        ];
        (T Item, string Words)[] named = [.. candidates.Select(item => (item, Words(nameOf(item))))];
        IEnumerable<T[]> hitsByRule = rules.Select(rule => named.Where(one => rule(one.Words)).Select(one => one.Item).ToArray());
        return !string.IsNullOrWhiteSpace(wanted) && hitsByRule.FirstOrDefault(hits => hits.Length > 0) is [T only] ? only : null;
    }

    /// <summary>A microphone's name, without the folder and extension where a table names it by the path of its file.</summary>
    public static string Bare(string microphone) =>
        FileKinds.Of(microphone) is null ? microphone : Path.GetFileNameWithoutExtension(microphone.Replace('\\', '/'));

    /// <summary>Whether a file's or track's name ends as recorders name their mix: "TAKE01_LR", "MixL" or "Mix R".</summary>
    public static bool IsMix(string name) => Mix().IsMatch(name);

    /// <summary>Whether these are in the order 1, 10, 11, 2 that a shell or a spreadsheet gives, and that nobody means.</summary>
    public static bool AreSortedAsText(IReadOnlyList<string> names)
    {
        // Some locales ignore punctuation.
        bool IsSortedBy(Func<string, string> key) => names.SequenceEqual(names.OrderBy(key, StringComparer.OrdinalIgnoreCase));
        bool isSorted = IsSortedBy(name => name) || IsSortedBy(name => string.Concat(name.Where(char.IsLetterOrDigit)));
        return isSorted && names.Select(name => Digits().Replace(name, "")).Distinct().Count() < names.Count;
    }

    /// <summary>A list for a message, shortened if it is long.</summary>
    public static string Summary(IReadOnlyList<string> names) =>
        string.Join(", ", names.Count > 5 ? [.. names.Take(3), "...", names[^1]] : names);

    [GeneratedRegex(@"[0-9]+|[\p{L}\p{M}]+")]
    private static partial Regex Word();

    [GeneratedRegex("[0-9]+")]
    private static partial Regex Digits();

    [GeneratedRegex(
        @"(?<!\p{L})(tr)?(l[-_+ ]?r|[lr]?mix(down)?[-_ ]?(l|r|lr|left|right)?|master)$",
        RegexOptions.IgnoreCase | RegexOptions.CultureInvariant)]
    private static partial Regex Mix();
}
