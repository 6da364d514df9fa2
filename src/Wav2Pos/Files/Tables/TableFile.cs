using System.Text.RegularExpressions;

namespace Wav2Pos.Files.Tables;

/// <summary>Opens a small table in any of its forms: text, JSON, XML or a workbook. The content tells which.</summary>
internal static partial class TableFile
{
    private const int MaxTextMegabytes = 1;

    public static Table Read(string path)
    {
        // A workbook may hold a photograph of the room.
        bool isNamedAsWorkbook = Path.GetExtension(path).ToLowerInvariant() is ".xlsx" or ".xlsm";
        ArraySegment<byte> bytes = InputFile.ReadAll(path, isNamedAsWorkbook ? Workbook.MaxMegabytes : MaxTextMegabytes);
        if (bytes.AsSpan().StartsWith("PK\x03\x04"u8))
        {
            return Workbook.Read(path, bytes);
        }

        var file = TextFile.Decode(path, bytes);
        file = file with { Text = CodeFence().Replace(file.Text, "") };
        bool isNamedAsJson = path.EndsWith(".json", StringComparison.OrdinalIgnoreCase);
        return file.Text.AsSpan().TrimStart() switch
        {
            ['<', ..] when XmlStart().IsMatch(file.Text) => XmlTable.Read(file),
            ['{', ..] => JsonTable.Read(file),
            ['[' or '/', ..] when isNamedAsJson || file.Text.Contains("\":") => JsonTable.Read(file),

            // "[1, 2, 3]" on each line is a list as programs print it, and no JSON.
            ['[', ..] when JsonTable.IsListOfLists(file) => JsonTable.Read(file),
            _ => new Table(file),
        };
    }

    // What Markdown puts around text that was copied from a page.
    [GeneratedRegex("^```.*", RegexOptions.Multiline)]
    private static partial Regex CodeFence();

    // Not a title such as "<Room 2>".
    [GeneratedRegex(@"^\s*<[?!]|</|/>")]
    private static partial Regex XmlStart();
}
