using System.Text.Json;
using Wav2Pos.Files;
using Wav2Pos.Files.Tables;
using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Events;

/// <summary>The forms of a table of sounds.</summary>
public enum EventFormat
{
    /// <summary>A header and a row per sound.</summary>
    Csv,

    /// <summary>An object per line, which also lists when the sound reached each microphone.</summary>
    JsonLines,

    /// <summary>A point per sound, for a GIS.</summary>
    GeoJson,
}

/// <summary>
/// Writes sounds: time,duration,x,y,z,uncertainty,microphones,residual,label, in seconds and metres. For a geographic array,
/// latitude,longitude follow.
/// </summary>
public static class EventFile
{
    /// <summary>
    /// GeoJSON is in degrees unless it says otherwise, in a way that its standard has dropped but GDAL and QGIS read.
    /// </summary>
    private const string LocalGrid = """
        "crs":{"type":"name","properties":{"name":"LOCAL_CS[\"Wav2Pos\",UNIT[\"metre\",1]]"}},
        """;

    /// <summary>Writes the sounds as they come. If that fails or is cancelled, an existing file stays as it was.</summary>
    public static void Write(
        string path, IEnumerable<SoundEvent> sounds, MicrophoneArray microphones, EventFormat format = EventFormat.Csv) =>
        AtomicFile.WriteText(path, writer => Write(writer, sounds, microphones, format));

    /// <summary>Writes and flushes each sound as it comes, for a reader at the other end of a pipe.</summary>
    public static void Write(
        TextWriter writer, IEnumerable<SoundEvent> sounds, MicrophoneArray microphones, EventFormat format = EventFormat.Csv)
    {
        UtmZone? zone = microphones.Zone;
        string degrees = zone is null ? "" : ",latitude,longitude";
        string header = format switch
        {
            EventFormat.Csv => $"time,duration,x,y,z,uncertainty,microphones,residual,label{degrees}\n",
            EventFormat.GeoJson => $"{{\"type\":\"FeatureCollection\",{(zone is null ? LocalGrid : "")}\"features\":[\n",
            _ => "",
        };
        (string separator, string footer) = format == EventFormat.GeoJson ? (",", "]}\n") : ("", "");

        // The header waits for the first sound, so that input which is refused leaves no output at all.
        bool isFirst = true;
        foreach (SoundEvent sound in sounds)
        {
            writer.Write(isFirst ? header : separator);
            writer.Write(format == EventFormat.Csv ? Row(sound, zone) : Json(sound, zone, format));
            writer.Write('\n');
            writer.Flush();
            isFirst = false;
        }

        writer.Write(isFirst ? header + footer : footer);
        writer.Flush();
    }

    /// <summary>Eight decimals are a millimetre.</summary>
    private static (string Latitude, string Longitude)? Degrees(SoundEvent sound, UtmZone? zone) =>
        zone?.ToDegrees(sound.Position) is var (latitude, longitude)
            ? (Invariant($"{latitude:F8}"), Invariant($"{longitude:F8}"))
            : null;

    private static string Row(SoundEvent sound, UtmZone? zone) =>
        $"{Cell.Format(sound.Seconds)},{Cell.Format(sound.DurationSeconds)},{Cell.Format(sound.Position)},"
        + $"{Cell.Format(sound.UncertaintyMetres)},{sound.MicrophoneCount},{Cell.Format(sound.ResidualMetres)},"
        + Cell.Escape(sound.Label) + (Degrees(sound, zone) is var (latitude, longitude) ? $",{latitude},{longitude}" : "");

    private static string Json(SoundEvent sound, UtmZone? zone, EventFormat format)
    {
        (Point3 at, var degrees) = (sound.Position, Degrees(sound, zone));
        string properties = $"\"time\":{Cell.Format(sound.Seconds)},\"duration\":{Cell.Format(sound.DurationSeconds)},"
            + $"\"x\":{Cell.Format(at.X)},\"y\":{Cell.Format(at.Y)},\"z\":{Cell.Format(at.Z)},"
            + $"\"uncertainty\":{Cell.Format(sound.UncertaintyMetres)},\"microphones\":{sound.MicrophoneCount},"
            + $"\"residual\":{Cell.Format(sound.ResidualMetres)},\"label\":\"{JsonEncodedText.Encode(sound.Label)}\""
            + (degrees is null ? "" : $",\"latitude\":{degrees.Value.Latitude},\"longitude\":{degrees.Value.Longitude}");
        if (format == EventFormat.JsonLines)
        {
            IEnumerable<string> arrivals =
                sound.ArrivalSeconds.Select(seconds => seconds is null ? "null" : Invariant($"{seconds:F6}"));
            return $"{{{properties},\"arrivals\":[{string.Join(',', arrivals)}]}}";
        }

        string point = degrees is var (latitude, longitude) ? $"{longitude},{latitude},{Cell.Format(at.Z)}" : Cell.Format(at);
        string geometry = $"{{\"type\":\"Point\",\"coordinates\":[{point}]}}";
        return $"{{\"type\":\"Feature\",\"geometry\":{geometry},\"properties\":{{{properties}}}}}";
    }
}
