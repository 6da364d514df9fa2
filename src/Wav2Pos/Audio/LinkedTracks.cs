using System.Globalization;
using System.Text.RegularExpressions;
using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Audio;

/// <summary>Recorders save linked inputs as one file, named for them all: "Tr12" and "Tr1_2" hold tracks 1 and 2.</summary>
internal static class LinkedTracks
{
    /// <summary>
    /// For each file, the titles that its channels would have as files of their own. They are "" where nothing says so.
    /// </summary>
    public static string[][] Titles(IReadOnlyList<AudioDecoder> files)
    {
        // Among the stereo files rec11, rec12 and rec13, twelve is just a number.
        string[]?[] titles = [.. files.Select(file => file.ChannelCount == 1 ? [file.Title] : Expand(file))];
        string[] all = [.. titles.SelectMany(ofFile => ofFile ?? []).Select(Names.Words)];
        bool isConsistent = files.Count > 1 && all.Distinct().Count() == all.Length
            && files.Zip(titles).All(file => file.Second is not null || !HasNumberAtEnd(file.First));
        return
        [
            .. files.Zip(titles, (file, ofFile) =>
                (isConsistent || file.ChannelCount == 1 ? ofFile : null) ?? [.. Enumerable.Repeat("", file.ChannelCount)]),
        ];
    }

    /// <summary>Sorts a linked file by its first track, if there is such a file.</summary>
    public static AudioDecoder[] InOrder(AudioDecoder[] files)
    {
        string[][] titles = Titles(files);
        string Key(int index) => Names.Words(titles[index][0].Length > 0 ? titles[index][0] : files[index].Title);
        return titles.Any(ofFile => ofFile is [not "", _, ..])
            ? [.. Enumerable.Range(0, files.Length).OrderBy(Key, StringComparer.Ordinal).Select(index => files[index])]
            : files;
    }

    private static bool HasNumberAtEnd(AudioDecoder file) => file.Title is [.., >= '0' and <= '9'];

    private static string[]? Expand(AudioDecoder file)
    {
        Match[] words = Names.Split(file.Title);
        for (int first = 1; HasNumberAtEnd(file) && first + file.ChannelCount <= 100; first++)
        {
            int[] tracks = [.. Enumerable.Range(first, file.ChannelCount)];
            string Glued(string format) =>
                string.Concat(tracks.Select(track => track.ToString(format, CultureInfo.InvariantCulture)));
            bool isGlued = words[^1].Value == Glued("0") || words[^1].Value == Glued("00");
            bool isRange = words is [.., var from, var to] && from.Index + from.Length + 1 == to.Index
                && from.Value.TrimStart('0') == $"{first}" && to.Value.TrimStart('0') == $"{tracks[^1]}";
            if (isGlued || isRange)
            {
                string prefix = file.Title[..words[isGlued ? ^1 : ^2].Index];
                return [.. tracks.Select(track => $"{prefix}{track}")];
            }
        }

        return null;
    }
}
