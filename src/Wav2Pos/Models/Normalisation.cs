using System.Text.Json;
using Wav2Pos.Geometry;

namespace Wav2Pos.Models;

/// <summary>Maps metres to the coordinates that a network was trained on: (position - mean) / deviation, per axis.</summary>
internal sealed record Normalisation(Point3 Mean, Point3 Deviation)
{
    public static Normalisation None { get; } = new(default, new Point3(1, 1, 1));

    public bool IsValid => Mean.IsFinite && Deviation.IsFinite && Deviation is { X: > 0, Y: > 0, Z: > 0 };

    public static Normalisation FromJson(string json)
    {
        using JsonDocument document = JsonDocument.Parse(json);
        Point3 Read(string name) => document.RootElement.TryGetProperty(name, out JsonElement axes) && axes.GetArrayLength() == 3
            ? new Point3(axes[0].GetDouble(), axes[1].GetDouble(), axes[2].GetDouble())
            : throw new JsonException();
        return new Normalisation(Read("mean"), Read("deviation")) is { IsValid: true } read ? read : throw new JsonException();
    }

    public string ToJson() => FormattableString.Invariant(
        $$"""{"mean":[{{Mean.X}},{{Mean.Y}},{{Mean.Z}}],"deviation":[{{Deviation.X}},{{Deviation.Y}},{{Deviation.Z}}]}""");

    public Point3 FromMetres(Point3 position) =>
        new((position.X - Mean.X) / Deviation.X, (position.Y - Mean.Y) / Deviation.Y, (position.Z - Mean.Z) / Deviation.Z);

    public Point3 ToMetres(Point3 normalised) =>
        Mean + new Point3(normalised.X * Deviation.X, normalised.Y * Deviation.Y, normalised.Z * Deviation.Z);
}
