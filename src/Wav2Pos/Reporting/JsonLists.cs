using System.Text.Json;
using Wav2Pos.Geometry;

namespace Wav2Pos.Reporting;

/// <summary>The lists, points and boxes that the pages' data is made of.</summary>
internal static class JsonLists
{
    public static void WritePoint(this Utf8JsonWriter json, string name, Point3 point) =>
        json.WriteArray<double>(name, [point.X, point.Y, point.Z], json.WriteNumberValue);

    public static void WriteBox(this Utf8JsonWriter json, string name, Box? box)
    {
        if (box is var (min, max))
        {
            json.WriteStartObject(name);
            json.WritePoint("min", min);
            json.WritePoint("max", max);
            json.WriteEndObject();
        }
    }

    public static void WriteArray<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (T item in items)
        {
            write(item);
        }

        json.WriteEndArray();
        json.Flush();
    }
}
