using System.Text.Json;
using Entry = System.Collections.Generic.IEnumerable<(string Heading, string Value)>;

namespace Wav2Pos.Files.Tables;

/// <summary>
/// Positions in JSON, in the shapes that programs write: a list of entries, entries under their names, or a list for each column.
/// Any of these may stand inside an object, beside "units" and other settings.
/// </summary>
internal static class JsonTable
{
    private const int MaxDepth = 32;
    private static readonly string[] Axes = ["x", "y", "z"];

    private static JsonDocumentOptions Options =>
        new() { MaxDepth = MaxDepth, AllowTrailingCommas = true, CommentHandling = JsonCommentHandling.Skip };

    public static bool IsListOfLists(TextFile file)
    {
        try
        {
            using var document = JsonDocument.Parse(file.Text, Options);
            return document.RootElement.EnumerateArray().Any(item => item.ValueKind == JsonValueKind.Array);
        }
        catch (JsonException)
        {
            return false;
        }
    }

    public static Table Read(TextFile file)
    {
        try
        {
            using var document = JsonDocument.Parse(file.Text, Options);
            (JsonElement content, string? unit) = Unwrap(file.Path, document.RootElement, null);
            var records = new Records(file);
            foreach ((int index, Entry entry) in Entries(file.Path, content).Index())
            {
                records.Add(index + 1, entry);
            }

            return records.ToTable("entry", unit);
        }
        catch (Exception failure) when (failure is JsonException or InvalidOperationException)
        {
            // The second is thrown for an escape that is half of a character.
            string place = failure is JsonException { LineNumber: long line } ? $", line {line + 1}" : "";
            throw new InputException($"{file.Path}{place}: this is not valid JSON, or it nests deeper than {MaxDepth} levels. "
                + "Correct it, and write null for a coordinate that is unknown.", failure);
        }
    }

    /// <summary>Goes into objects until it meets the positions, and keeps the innermost unit on the way.</summary>
    private static (JsonElement Content, string? Unit) Unwrap(string path, JsonElement element, string? unit)
    {
        if (element.ValueKind != JsonValueKind.Object)
        {
            return (element, unit);
        }

        JsonProperty[] members = [.. element.EnumerateObject()];
        unit = members.Where(IsUnit).Select(member => Text(member.Value)).FirstOrDefault() ?? unit;
        JsonProperty[] inner = [.. members.Where(member => IsCollection(member.Value))];
        if (HasAxes(element) || inner.Length == 0)
        {
            return (element, unit);
        }

        JsonProperty[] named = [.. inner.Where(member => member.Name.Contains("mic", StringComparison.OrdinalIgnoreCase))];
        return (named.Length > 0 ? named : inner) is [var only] ? Unwrap(path, only.Value, unit) : throw new InputException(
            $"{path}: it is unclear whether {Cell.Quote(inner[0].Name)} or {Cell.Quote(inner[1].Name)} holds the microphones. "
            + "Put one list of them under \"microphones\".");
    }

    private static IEnumerable<Entry> Entries(string path, JsonElement content)
    {
        if (content.ValueKind != JsonValueKind.Object)
        {
            JsonElement[][] lists = [.. Items(content).Select(Items)];
            return IsListPerAxis(content, lists)
                ? lists[0].Select((_, row) => Axes.Zip(lists.Select(list => Text(list[row]))))
                : Items(content).Select(Fields);
        }

        JsonProperty[] members = [.. content.EnumerateObject().Where(member => !IsUnit(member))];
        if (!HasAxes(content))
        {
            return members.Where(member => member.Value.ValueKind == JsonValueKind.Null || IsNested(member.Value))
                .Select(member => Fields(member.Value).Where(field => field.Heading != "name").Append(("name", member.Name)));
        }

        (string Heading, JsonElement[] Cells)[] columns =
            [.. members.Where(member => IsNested(member.Value)).Select(member => (member.Name, Items(member.Value)))];
        return columns.DistinctBy(column => column.Cells.Length).Count() == 1
            ? columns[0].Cells.Select((_, row) => columns.Select(column => (column.Heading, Text(column.Cells[row]))))
            : throw new InputException($"{path}: x, y and z are not lists of one length. Give each a value per microphone.");
    }

    /// <summary>The values of one entry. Its coordinates are its members, or a list or an object under "position".</summary>
    private static Entry Fields(JsonElement entry) => (entry.ValueKind, Items(entry)) switch
    {
        (JsonValueKind.Null, _) => [],
        (JsonValueKind.Array, [{ ValueKind: JsonValueKind.String } name, _, _, _] values) =>
            [("name", Text(name)), .. Axes.Zip(values[1..].Select(Text))],
        (JsonValueKind.Array, { Length: 2 or 3 } values) => Axes.Zip(values.Select(Text)),
        (JsonValueKind.Object, _) => entry.EnumerateObject().SelectMany(member =>
            IsPosition(member) && IsNested(member.Value) ? Fields(member.Value) : [(member.Name, Text(member.Value))]),

        // What is no position is refused where x is read.
        _ => [("x", entry.GetRawText()), ("y", "")],
    };

    /// <summary>Three lists of numbers, as pyroomacoustics has them. Three by three is taken as a list per microphone.</summary>
    private static bool IsListPerAxis(JsonElement content, JsonElement[][] lists) => lists is [{ Length: > 3 }, _, _]
        && Items(content).All(list => list.ValueKind == JsonValueKind.Array && list.GetArrayLength() == lists[0].Length)
        && lists.SelectMany(list => list).All(value => value.ValueKind is JsonValueKind.Number or JsonValueKind.Null);

    /// <summary>Whether this holds several entries, and is not itself one.</summary>
    private static bool IsCollection(JsonElement element) => Items(element).Any(IsNested)
        && (element.ValueKind == JsonValueKind.Array || !element.EnumerateObject().Any(member =>
            IsPosition(member) || (Column.Parse(member.Name).Name == "x" && !IsNested(member.Value))));

    private static bool IsPosition(JsonProperty member) =>
        member.Name.ToLowerInvariant() is "position" or "pos" or "location" or "loc" or "xyz" or "coordinates" or "coords";

    private static bool IsUnit(JsonProperty member) =>
        member.Name.ToLowerInvariant() is "unit" or "units" && member.Value.ValueKind == JsonValueKind.String;

    private static bool HasAxes(JsonElement element) =>
        Column.IsHeader(new Row(0, [.. element.EnumerateObject().Select(member => member.Name)]));

    private static bool IsNested(JsonElement element) => element.ValueKind is JsonValueKind.Object or JsonValueKind.Array;

    private static JsonElement[] Items(JsonElement element) => element.ValueKind switch
    {
        JsonValueKind.Array => [.. element.EnumerateArray()],
        JsonValueKind.Object => [.. element.EnumerateObject().Select(member => member.Value)],
        _ => [],
    };

    private static string Text(JsonElement value) => value.ValueKind switch
    {
        JsonValueKind.String => value.GetString()!.Trim(),
        JsonValueKind.Null => "",
        _ => value.GetRawText(),
    };
}
