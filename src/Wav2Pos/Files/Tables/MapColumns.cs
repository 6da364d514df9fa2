using System.Globalization;
using System.Text.RegularExpressions;
using Wav2Pos.Geometry;

namespace Wav2Pos.Files.Tables;

/// <summary>The columns that tie a table's positions to the Earth: latitude and longitude, or a UTM zone.</summary>
internal static partial class MapColumns
{
    /// <summary>A grid position this close to the row's own latitude and longitude is in their UTM zone.</summary>
    private const double AgreementMetres = 30;

    /// <returns>Null where the table has no such columns, or both cells are empty.</returns>
    public static (double Latitude, double Longitude)? Degrees(Table table, Row row) =>
        (table.Number(row, table.Find("latitude")), table.Number(row, table.Find("longitude"))) switch
        {
            (null, null) => null,
            (double latitude and >= -84 and <= 84, double longitude and >= -180 and <= 180) => (latitude, longitude),
            _ => throw table.Error(row, "give a latitude from -84 to 84 and a longitude from -180 to 180, in decimal degrees."),
        };

    /// <summary>The zone of the first row that has a latitude and a longitude.</summary>
    public static UtmZone ZoneOfDegrees(Table table) =>
        table.Rows.Select(row => Degrees(table, row)).FirstOrDefault(place => place is not null) is var (latitude, longitude)
            ? UtmZone.At(latitude, longitude)
            : throw new InputException($"{table.Path} has no row with a latitude and a longitude. Give them in decimal degrees.");

    /// <summary>The zone of positions that are given in metres, if they are UTM coordinates and the table tells which.</summary>
    public static UtmZone? ZoneOfGrid(Table table, Row[] rows, Microphone[] microphones, Action<string>? warn)
    {
        Row[] placed = [.. rows.Where((_, index) => microphones[index].Position is not null)];
        if (microphones.Select(microphone => microphone.Position).FirstOrDefault(position => position is not null)
            is not { X: > 100_000 and < 900_000, Y: > 0 and < 10_000_000 } first)
        {
            return null;
        }

        if (Degrees(table, placed[0]) is var (latitude, longitude) && UtmZone.At(latitude, longitude) is var zone
            && zone.ToGrid(latitude, longitude).DistanceTo(first with { Z = 0 }) < AgreementMetres)
        {
            return zone;
        }

        int column = table.Find("zone", "utmzone");
        Match[] zones = [.. placed.Select(row => Zone().Match(row[column])).Where(match => match.Success)];
        if (zones.DistinctBy(NumberOf).Count() > 1)
        {
            throw new InputException(
                $"{table.Path} has stations in several UTM zones. Give all in one, or as latitude and longitude.");
        }

        return zones is [Match stated, ..] ? new UtmZone(NumberOf(stated), IsNorth(stated, table.Path, warn)) : null;
    }

    private static int NumberOf(Match zone) => int.Parse(zone.Groups["number"].Value, CultureInfo.InvariantCulture);

    /// <summary>
    /// A letter is a band of latitude, from C in the south to X. But S, a northern band, mostly stands for south.
    /// </summary>
    private static bool IsNorth(Match zone, string path, Action<string>? warn)
    {
        string side = zone.Groups["side"].Value.ToUpperInvariant();
        bool isNorth = side is "" or "NORTH" or [>= 'N' and not 'S'];
        if (side is "" or "S")
        {
            warn?.Invoke($"{path}: zone {zone.Value} is taken to be {(isNorth ? "north" : "south")} of the equator. This affects "
                + $"only latitudes. To be sure, write '{NumberOf(zone)} north' or '{NumberOf(zone)} south'.");
        }

        return isNorth;
    }

    [GeneratedRegex(@"^(?<number>0?[1-9]|[1-5][0-9]|60)([.,]0+)? ?(?<side>[C-X]|north|south)?$", RegexOptions.IgnoreCase, "")]
    private static partial Regex Zone();
}
