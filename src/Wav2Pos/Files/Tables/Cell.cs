using System.Buffers;
using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;
using Wav2Pos.Geometry;

namespace Wav2Pos.Files.Tables;

/// <summary>How one value of a table is spelled, whatever the locale.</summary>
internal static partial class Cell
{
    private const string FormulaStarts = "=+-@\t\r";
    private static readonly SearchValues<char> ThousandsSeparators = SearchValues.Create(".,'\u2019\u00A0\u202F");
    private static readonly SearchValues<char> NeedQuotes = SearchValues.Create(",;|\"#%/[(\t\r\n");

    public static bool IsMissing(string cell) =>
        cell.ToLowerInvariant() is "" or "nan" or "na" or "n/a" or "#n/a" or "null" or "none" or "unknown" or "?" or "-";

    /// <summary>Whether this starts a spreadsheet's row of totals.</summary>
    public static bool IsSummary(string cell) => cell.TrimEnd(':').ToLowerInvariant() is "total" or "sum" or "mean" or "average";

    public static bool IsNumber(string cell) => TryParse(cell, out _, out _);

    /// <summary>Reads a finite number, and tells its decimal mark: a point, a comma, or zero if it has none.</summary>
    public static bool TryParse(string cell, out double value, out char decimalMark)
    {
        int last = cell.AsSpan().LastIndexOfAny('.', ',');
        decimalMark = last < 0 ? '\0' : cell[last];
        string plain = cell.Replace('\u2212', '-').Replace('\u2013', '-');
        if (plain.AsSpan(0, last < 0 ? plain.Length : last).ContainsAny(ThousandsSeparators)
            && Grouped().Match(plain) is { Success: true } grouped)
        {
            plain = plain.Replace(grouped.Groups["separator"].Value, "");
        }

        return double.TryParse(plain.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out value)
            && double.IsFinite(value);
    }

    /// <summary>Four decimals, which for metres is 0.1 mm, and never "-0".</summary>
    public static string Format(double value) => Rounded(value).ToString("0.0000", CultureInfo.InvariantCulture);

    public static double Rounded(double value) => Math.Round(value, 4) + 0.0;

    public static string Format(Point3 position) => $"{Format(position.X)},{Format(position.Y)},{Format(position.Z)}";

    /// <summary>Quotes a user's text where needed, and keeps a spreadsheet from running it as a formula.</summary>
    public static string Escape(string text)
    {
        string inert = NeedsApostrophe(text.TrimStart('\'')) ? $"'{text}" : text;
        return inert.AsSpan().ContainsAny(NeedQuotes) ? $"\"{inert.Replace("\"", "\"\"")}\"" : inert;
    }

    public static string Unescape(string cell) =>
        cell.StartsWith('\'') && NeedsApostrophe(cell.TrimStart('\'')) ? cell[1..] : cell;

    /// <summary>The cell as a message may show it.</summary>
    public static string Quote(string cell) => $"'{Printable(cell, 40)}{(cell.Length > 40 ? "..." : "")}'";

    /// <summary>Without line breaks or a terminal's control codes, and never cut within a character.</summary>
    public static string Printable(string text, int maxLength) =>
        string.Concat(text.EnumerateRunes().Take(maxLength).Select(letter => Rune.IsControl(letter) ? new Rune(' ') : letter));

    private static bool NeedsApostrophe(string text) => (text.Length > 0 && FormulaStarts.Contains(text[0])) || IsSummary(text);

    // Thousands separators, where they cannot be decimal marks: 1,234.5 and 1.234,5 and 1'234.
    [GeneratedRegex(@"^[-+]?[0-9]{1,3}("
        + @"((?<separator>,)[0-9]{3})+\.[0-9]+|"
        + @"((?<separator>\.)[0-9]{3})+,[0-9]+|"
        + @"((?<separator>['\u2019\u00A0\u202F])[0-9]{3})+([.,][0-9]+)?)$")]
    private static partial Regex Grouped();
}
