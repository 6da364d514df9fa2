using System.Text.Json;
using Wav2Pos.Geometry;

namespace Wav2Pos.Reporting;

/// <summary>A microphone as a page shows it.</summary>
internal sealed record ReportedMicrophone(Microphone Microphone, bool IsEstimated = false, double? UncertaintyMetres = null)
{
    public void Write(Utf8JsonWriter json)
    {
        json.WriteStartObject();
        json.WriteString("name", Microphone.Name);
        json.WriteBoolean("estimated", IsEstimated);
        if (Microphone.Position is { } position)
        {
            json.WritePoint("position", position);
        }

        if (UncertaintyMetres is { } metres && double.IsFinite(metres))
        {
            json.WriteNumber("uncertainty", metres);
        }

        json.WriteEndObject();
    }
}
