using System.Buffers;
using System.Text.RegularExpressions;

namespace Wav2Pos.Files.Tables;

/// <summary>
/// Splits text into rows of cells, and finds the separator that does so best. A space stands for any run of blanks.
/// </summary>
internal static partial class RowSplitter
{
    /// <summary>How many rows are looked at to find the separator and the header.</summary>
    public const int SampleRows = 200;

    private const int MaxLineLength = 1 << 14;
    private const string Separators = "\t;,| ";
    private static readonly SearchValues<char> NumbersAndSeparators = SearchValues.Create("0123456789.+-eE" + Separators);

    /// <summary>The separator that leaves most numbers intact. A wrong one tears "1,5;2,5" into pieces such as "5;2".</summary>
    public static char FindSeparator(TextFile file) => Separators.MaxBy(separator =>
        Split(file, separator).Take(SampleRows).Sum(row =>
            Column.IsHeader(row) ? 4 : row.IsComment || row.NumberCount < 2 ? 0 : row.Cells.Any(IsTorn) ? 1 : 2));

    /// <summary>Leaves out empty rows. A comment is split too, since it may be the header.</summary>
    /// <param name="file">The text.</param>
    /// <param name="separator">What stands between cells.</param>
    /// <param name="hasFreeText">Whether cells may hold anything, so that none is read as a remark or a list.</param>
    public static IEnumerable<Row> Split(TextFile file, char separator, bool hasFreeText = false)
    {
        string text = file.Text;
        for (int start = 0, line = 1; start < text.Length;)
        {
            int end = text.IndexOf('\n', start) is >= 0 and int found ? found : text.Length;
            if (end - start > MaxLineLength)
            {
                throw new InputException(
                    $"{file.Path}, line {line}: over {MaxLineLength} characters, the limit for a row. Is it the right file?");
            }

            Row row = SplitLine(text, start, ref end, separator, line, hasFreeText);
            if (row.Width > 0)
            {
                yield return row;
            }

            line += 1 + text.AsSpan(start..end).Count('\n');
            start = end + 1;
        }
    }

    private static bool IsTorn(string cell) =>
        !cell.AsSpan().ContainsAnyExcept(NumbersAndSeparators) && cell.AsSpan().ContainsAny(Separators) && !Cell.IsNumber(cell);

    private static Row SplitLine(string text, int start, ref int end, char separator, int number, bool hasFreeText)
    {
        ReadOnlySpan<char> line = text.AsSpan(start..end).TrimStart();
        if (line is ['#' or '%', ..] or ['/', '/', ..] or ['`', '`', '`', ..] && !SpreadsheetError().IsMatch(line))
        {
            return new Row(number, SplitAlone(line.TrimStart("#%/").ToString(), separator), IsComment: true);
        }

        if (!hasFreeText && line.ContainsAny('[', '(') && Assignment().Match(line.ToString()) is { Success: true } match)
        {
            string[] name = match.Groups["name"].Success ? [match.Groups["name"].Value.Trim()] : [];
            return new Row(number, [.. name, .. SplitAlone(match.Groups["values"].Value, separator)]);
        }

        return new Row(number, SplitCells(text, start, ref end, separator, hasFreeText));
    }

    private static string[] SplitAlone(string line, char separator)
    {
        int end = line.Length;
        return SplitCells(line, 0, ref end, separator);
    }

    /// <summary>Moves <paramref name="end"/> to a later line's end if a quoted cell holds line breaks.</summary>
    private static string[] SplitCells(string text, int at, ref int end, char separator, bool hasFreeText = false)
    {
        bool Separates(char letter) => separator == ' ' ? char.IsWhiteSpace(letter) : letter == separator;
        var cells = new List<string>();
        for (; at <= end; at++)
        {
            while (at < end && char.IsWhiteSpace(text[at]) && (separator == ' ' || text[at] != separator))
            {
                at++;
            }

            string quoted = "";
            if (at < end && text[at] == '"'
                && Quoted().Match(text, at, Math.Min(MaxLineLength, text.Length - at)) is { Success: true } match)
            {
                quoted = match.Value[1..^1].Replace("\"\"", "\"").Replace('\n', ' ');
                at += match.Length;
                end = text.IndexOf('\n', at) is >= 0 and int found ? found : text.Length;
            }

            int start = at;
            while (at < end && !Separates(text[at]) && (hasFreeText || !StartsRemark(text, at)))
            {
                at++;
            }

            string cell = (quoted + text[start..at]).Trim();
            if (separator == ' ' && cell is ['(' or '[', ..] && cells.Count > 0)
            {
                cells[^1] += $" {cell}"; // The unit in "x (mm)".
            }
            else if (separator != ' ' || at > start || quoted.Length > 0)
            {
                cells.Add(cell);
            }

            if (at < end && !Separates(text[at]))
            {
                break;
            }
        }

        return [.. cells];
    }

    // "1.2 # by the door", but not "Mic #2" or a spreadsheet's "#N/A".
    private static bool StartsRemark(string text, int at) =>
        text[at] == '#' && at > 0 && char.IsWhiteSpace(text[at - 1])
        && text.AsSpan(at + 1) is not [>= '0' and <= '9', ..] && !SpreadsheetError().IsMatch(text.AsSpan(at));

    [GeneratedRegex("^#(N/A|[A-Z/0]{3,7}[!?])")]
    private static partial Regex SpreadsheetError();

    [GeneratedRegex("^\"(?>[^\"]+|\"\")*\"(?=[\\s,;|]|$)")]
    private static partial Regex Quoted();

    // A list as programs print it: "mic1 = [1, 2, 3]" or "(1, 2, 3),".
    [GeneratedRegex(@"^((?<name>[^=:""]+)[=:]\s*)?[\[(]+(?<values>[^\[\]()]*)[\])]+[\s,;]*$")]
    private static partial Regex Assignment();
}
