using System.Text.RegularExpressions;

namespace Wav2Pos.Files.Tables;

/// <summary>A header cell in standard form: "Pos X [mm]" has the name "x" and the unit "mm".</summary>
internal sealed partial record Column(string Name, string? Unit = null)
{
    /// <summary>The pairs of columns that can give a position, in order of preference.</summary>
    public static readonly (string X, string Y)[] Axes = [("x", "y"), ("easting", "northing"), ("longitude", "latitude")];

    public static bool IsHeader(Row row)
    {
        string[] names =
            [.. row.Cells.Where(cell => cell.Length < 64 && cell.Any(char.IsLetter)).Select(cell => Parse(cell).Name)];
        return Axes.Any(axes => names.Contains(axes.X) && names.Contains(axes.Y));
    }

    public static Column Parse(string heading)
    {
        heading = heading.Replace("(')", "(ft)").Replace("(\")", "(in)");
        List<string> words = [.. Word().Matches(heading).Select(word => word.Value.ToLowerInvariant())];
        string? unit = null;
        if (words.Count > 1 && (UnitOf(words[^1]) is not null || heading[^1] is ')' or ']' or '）'))
        {
            unit = UnitOf(words[^1]) ?? words[^1];
            words.RemoveAt(words.Count - 1);
        }

        string name = string.Concat(words.Where(word => word is not ("in" or "pos" or "position" or "coord" or "coordinate")));
        return new Column(name switch
        {
            "posx" or "xpos" or "micx" or "sourcex" => "x",
            "posy" or "ypos" or "micy" or "sourcey" => "y",
            "posz" or "zpos" or "micz" or "sourcez" => "z",
            "eastings" or "utme" or "utmx" or "utmeasting" => "easting",
            "northings" or "utmn" or "utmy" or "utmnorthing" => "northing",
            "lon" or "long" or "lng" or "decimallongitude" => "longitude",
            "lat" or "decimallatitude" => "latitude",
            "t" or "timestamp" or "seconds" => "time",
            "src" or "sourceid" => "source",
            _ => name,
        }, unit);
    }

    /// <summary>The symbol of a unit that a header may name, including some that are recognised only to be refused.</summary>
    public static string? UnitOf(string word) => word.TrimEnd('s') switch
    {
        _ when word is "s" or "ms" or "us" or "µs" or "ns" => word,
        "m" or "metre" or "meter" => "m",
        "cm" or "centimetre" or "centimeter" => "cm",
        "mm" or "millimetre" or "millimeter" => "mm",
        "sec" or "second" => "s",
        "millisecond" => "ms",
        "ft" or "foot" or "feet" => "ft",
        "in" or "inch" or "inche" => "in",
        "dm" or "km" or "yd" or "yard" or "min" or "sample" => word,
        _ => null,
    };

    [GeneratedRegex(@"[\p{L}0-9]+")]
    private static partial Regex Word();
}
