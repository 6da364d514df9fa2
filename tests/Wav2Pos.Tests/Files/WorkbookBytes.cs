using System.Globalization;
using System.IO.Compression;

namespace Wav2Pos.Tests.Files;

/// <summary>Builds the least that an .xlsx file consists of.</summary>
internal static class WorkbookBytes
{
    private const string Main = "http://schemas.openxmlformats.org/spreadsheetml/2006/main";
    private const string Office = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";

    /// <summary>The XML of a sheet, from lines of cells between commas. A cell such as #REF! is an error.</summary>
    public static string Sheet(string lines)
    {
        static string Cell(string text, string place) =>
            text == "" ? ""
            : text.EndsWith('!') ? $"""<c r="{place}" t="e"><v>{text}</v></c>"""
            : double.TryParse(text, CultureInfo.InvariantCulture, out _) ? $"""<c r="{place}"><v>{text}</v></c>"""
            : $"""<c r="{place}" t="inlineStr"><is><t>{text}</t></is></c>""";
        static string Row(string[] cells, int row) =>
            $"""<row r="{row}">{string.Concat(cells.Select((text, i) => Cell(text, $"{(char)('A' + i)}{row}")))}</row>""";
        string rows = string.Concat(lines.Split('\n').Select((line, i) => Row(line.Split(','), i + 1)));
        return $"""<worksheet xmlns="{Main}"><sheetData>{rows}</sheetData></worksheet>""";
    }

    public static byte[] Encode(params (string Name, string Xml)[] sheets)
    {
        using var bytes = new MemoryStream();
        using (var archive = new ZipArchive(bytes, ZipArchiveMode.Create))
        {
            void Add(string name, string text)
            {
                ZipArchiveEntry entry = archive.CreateEntry(name);
                entry.LastWriteTime = new DateTime(2020, 1, 1);
                using var writer = new StreamWriter(entry.Open());
                writer.Write(text);
            }

            void Link(string name, string type, IEnumerable<string> targets) => Add(name,
                """<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships">"""
                + string.Concat(targets.Select((to, i) => $"""<Relationship Id="r{i}" Type="{Office}/{type}" Target="{to}"/>"""))
                + "</Relationships>");

            string list =
                string.Concat(sheets.Select((one, i) => $"""<sheet name="{one.Name}" sheetId="{i + 1}" r:id="r{i}"/>"""));
            Add("xl/workbook.xml", $"""<workbook xmlns="{Main}" xmlns:r="{Office}"><sheets>{list}</sheets></workbook>""");
            Link("_rels/.rels", "officeDocument", ["xl/workbook.xml"]);
            Link("xl/_rels/workbook.xml.rels", "worksheet", sheets.Select((_, i) => $"worksheets/{i}.xml"));
            foreach ((int index, (_, string xml)) in sheets.Index())
            {
                Add($"xl/worksheets/{index}.xml", xml);
            }
        }

        return bytes.ToArray();
    }
}
