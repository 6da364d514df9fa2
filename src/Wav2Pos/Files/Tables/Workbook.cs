using System.Globalization;
using System.IO.Compression;
using System.Text;
using System.Xml;
using ExcelDataReader;

namespace Wav2Pos.Files.Tables;

/// <summary>The sheet of an .xlsx file that holds the positions.</summary>
internal static class Workbook
{
    public const int MaxMegabytes = 16;
    private const int MaxEntries = 1000;
    private const int MaxSheets = 100;
    private const int MaxRows = 1000;
    private const int MaxColumns = 200;

    // Excel's own limits.
    private const int LastRow = 1 << 20;
    private const int LastColumn = 1 << 14;

    public static Table Read(string path, ArraySegment<byte> bytes)
    {
        MemoryStream Content() => new(bytes.Array!, bytes.Offset, bytes.Count, writable: false);
        List<Sheet> sheets;
        try
        {
            RequireWithinLimits(path, Content());
            sheets = ReadSheets(Content());
        }
        catch (Exception failure) when (failure is not (InputException or OutOfMemoryException))
        {
            // ExcelDataReader lets through whatever a damaged file makes its parsing throw.
            throw new InputException(
                $"{path} is not an Excel workbook that can be read. Save it again as .xlsx, or save it as CSV.", failure);
        }

        Sheet sheet = Choose(path, sheets);

        // Formatted rows count as rows, so a long sheet is trusted only if its values end well before the rows that were read.
        bool isWhole = sheet.RowCount <= MaxRows || sheet.Rows.All(row => row.Line <= MaxRows / 2);
        return isWhole ? new Table(path, sheet.Rows, "row") : throw new InputException(
            $"{path}: the sheet {Cell.Quote(sheet.Name)} has over {MaxRows} rows, the limit. Is it the right file?");
    }

    /// <summary>Goes through the XML first, so that no number in a small file can cost much time or memory.</summary>
    private static void RequireWithinLimits(string path, Stream content)
    {
        static bool IsXml(ZipArchiveEntry part) => Path.GetExtension(part.Name).ToLowerInvariant() is ".xml" or ".rels";
        using var archive = new ZipArchive(content);
        ZipArchiveEntry[] parts = [.. archive.Entries.Where(entry => IsXml(entry) || !entry.FullName.Contains("/media/"))];
        if (archive.Entries.Count > MaxEntries || parts.Sum(part => (double)part.Length) > MaxMegabytes << 20)
        {
            throw new InputException($"{path} unpacks to over {MaxMegabytes} MB or {MaxEntries} parts, the limit for a workbook. "
                + "Save the microphones' sheet alone, or as CSV.");
        }

        foreach (ZipArchiveEntry part in parts.Where(IsXml))
        {
            using Stream unpacked = part.Open();
            using XmlReader reader = PlainXml.Open(unpacked);
            while (reader.Next())
            {
                bool isTooLarge = reader.NodeType == XmlNodeType.Element && reader.LocalName switch
                {
                    "row" => reader["r"] is { } row && long.Parse(row, CultureInfo.InvariantCulture) > LastRow,
                    "sst" => reader["uniqueCount"] is { } count && long.Parse(count, CultureInfo.InvariantCulture) > part.Length,
                    _ => false,
                };
                if (isTooLarge)
                {
                    throw new InvalidDataException();
                }
            }
        }
    }

    private static List<Sheet> ReadSheets(Stream content)
    {
        // The reader asks for Windows-1252 even where it has no use for it.
        Encoding.RegisterProvider(CodePagesEncodingProvider.Instance);
        using IExcelDataReader reader = ExcelReaderFactory.CreateOpenXmlReader(content);
        List<Sheet> sheets = [];
        do
        {
            if (reader.FieldCount > LastColumn || sheets.Count == MaxSheets)
            {
                throw new InvalidDataException();
            }

            List<Row> rows = [];
            for (int line = 1; line <= MaxRows && reader.Read(); line++)
            {
                string[] cells = [.. Enumerable.Range(0, Math.Min(reader.FieldCount, MaxColumns)).Select(i => Text(reader, i))];
                rows.Add(new Row(line, cells));
            }

            sheets.Add(new Sheet(reader.Name ?? "", reader.VisibleState == "visible", reader.RowCount, WithoutMargins(rows)));
        }
        while (reader.NextResult());

        return sheets;
    }

    // A cell that a formula failed in must not pass for an empty one, which means an unknown position.
    private static string Text(IExcelDataReader reader, int column) => reader.GetCellError(column) switch
    {
        null => Convert.ToString(reader.GetValue(column), CultureInfo.InvariantCulture)?.Trim() ?? "",
        CellError.NA => "#N/A",
        CellError error => $"#{error}!",
    };

    /// <summary>Leaves out empty rows and the empty columns at the left, and marks remarks.</summary>
    private static Row[] WithoutMargins(List<Row> rows)
    {
        Row[] filled = [.. rows.Where(row => row.Width > 0)];
        int margin = filled.Select(row => Array.FindIndex(row.Cells, cell => cell.Length > 0)).DefaultIfEmpty().Min();
        return [.. filled.Select(row => new Row(row.Line, row.Cells[margin..], IsComment: row[margin] is ['#', ' ', ..]))];
    }

    private static Sheet Choose(string path, List<Sheet> sheets)
    {
        Func<Sheet, bool>[] preferences =
        [
            sheet => sheet.Rows.Any(row => row.NumberCount >= 2),
            sheet => sheet.Rows.Any(Column.IsHeader),
            sheet => sheet.IsVisible,
            sheet => sheet.Name.Contains("mic", StringComparison.OrdinalIgnoreCase),
        ];
        List<Sheet> best = preferences.Aggregate(sheets, (left, holds) => left.Any(holds) ? [.. left.Where(holds)] : left);
        return best.Count == 1 || !preferences[0](best[0]) ? best[0] : throw new InputException(
            $"{path}: the sheets {Cell.Quote(best[0].Name)} and {Cell.Quote(best[1].Name)} both hold positions. "
            + "Name only the right one 'microphones', or save it as CSV.");
    }

    private sealed record Sheet(string Name, bool IsVisible, int RowCount, Row[] Rows);
}
