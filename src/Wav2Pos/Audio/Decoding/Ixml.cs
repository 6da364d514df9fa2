using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using System.Text.Unicode;
using System.Xml;
using Wav2Pos.Files;
using Wav2Pos.Files.Tables;

namespace Wav2Pos.Audio.Decoding;

/// <summary>The track names that field recorders write into a WAV file's iXML chunk.</summary>
internal static partial class Ixml
{
    public const int MaxBytes = 1 << 20;
    private const int MaxNameLength = 200;

    /// <summary>A name for each channel, or none. Broken metadata gets a warning, as the audio is still good.</summary>
    public static string[] TrackNames(byte[] chunk, int channelCount, string name, Action<string>? warn)
    {
        // Only the list is parsed: the rest holds free text, which recorders often fail to escape.
        string text = (Utf8.IsValid(chunk) ? Encoding.UTF8 : Encoding.Latin1).GetString(chunk);
        int start = text.IndexOf("<TRACK_LIST", StringComparison.Ordinal);
        try
        {
            return start < 0 ? [] : ByChannel(ReadTracks(BareAmpersand().Replace(text[start..], "&amp;")), channelCount);
        }
        catch (XmlException)
        {
            warn?.Invoke($"{name}: the track names in its iXML are damaged, and are not used. "
                + "Check the order of its channels.");
            return [];
        }
    }

    private static List<(int Index, string Name)> ReadTracks(string list)
    {
        List<(int Index, string Name)> tracks = [];
        using XmlReader reader = PlainXml.Open(new StringReader(list));
        string element = "";
        while (reader.Next() && (reader.Depth > 0 || (reader.NodeType == XmlNodeType.Element && !reader.IsEmptyElement)))
        {
            if (reader.NodeType == XmlNodeType.Element && (element = reader.Name) == "TRACK")
            {
                tracks.Add((tracks.Count + 1, ""));
            }
            else if (reader.NodeType is XmlNodeType.Text or XmlNodeType.CDATA && tracks.Count > 0)
            {
                tracks[^1] = element switch
                {
                    "NAME" => tracks[^1] with { Name = Cell.Printable(reader.Value.Trim(), MaxNameLength) },
                    "INTERLEAVE_INDEX" when int.TryParse(reader.Value, CultureInfo.InvariantCulture, out int index) =>
                        tracks[^1] with { Index = index },
                    _ => tracks[^1],
                };
            }
        }

        return tracks;
    }

    private static string[] ByChannel(List<(int Index, string Name)> tracks, int channelCount)
    {
        // Some recorders count from 0, or give the input's number. Only the order can be trusted.
        if (tracks.Count == channelCount)
        {
            return [.. tracks.OrderBy(track => track.Index).Select(track => track.Name)];
        }

        // A longer list was copied from the file that this one was cut out of, and does not say which tracks were kept.
        return tracks.Count > channelCount ? []
            : [.. Enumerable.Range(1, channelCount).Select(index => tracks.Find(track => track.Index == index).Name ?? "")];
    }

    [GeneratedRegex("&(?!#?[A-Za-z0-9]{1,8};)")]
    private static partial Regex BareAmpersand();
}
