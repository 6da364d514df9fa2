using System.Text.Json;
using System.Text.Json.Serialization;
using Wav2Pos.Geometry;
using Wav2Pos.Models;

namespace Wav2Pos.Neural.Site;

/// <summary>What a site model's file says about its training. An imported model says nothing.</summary>
internal sealed record SiteNotes
{
    private const string Key = "site";

    /// <summary>
    /// The one array that it knows, as x, y and z in metres. Null if the microphones differed from scene to scene.
    /// </summary>
    public double[][]? Microphones { get; init; }

    /// <summary>The share of held-out frames that it placed within 30 cm.</summary>
    public double? HitRate { get; init; }

    /// <summary>Whether it has met microphones with their audio or position masked.</summary>
    public bool? KnowsMasks { get; init; }

    /// <summary>Whether it has met the emitted signal.</summary>
    public bool? KnowsSourceAudio { get; init; }

    /// <summary>
    /// Whether a microphone that is left out has its position masked too, as in the paper's setup 1. Wide masking teaches a
    /// model to expect that position.
    /// </summary>
    public bool? HidesVacantPlaces { get; init; }

    public static SiteNotes From(ModelFile file)
    {
        try
        {
            SiteNotes? notes = JsonSerializer.Deserialize(file.Notes.GetValueOrDefault(Key, "{}"), SiteJson.Default.SiteNotes);
            return notes is { HitRate: null or (>= 0 and <= 1) }
                && notes.Microphones is null or { Length: > 0 and <= MicrophoneArray.MaxCount }
                && (notes.Microphones ?? []).All(axes => axes is { Length: 3 })
                ? notes
                : throw new JsonException();
        }
        catch (JsonException cause)
        {
            throw new InputException(
                $"{file.Name}: damaged: its notes on the site cannot be read. Copy it again, or train it again.", cause);
        }
    }

    public SiteArray? ToArray() =>
        Microphones is null ? null : new SiteArray([.. Microphones.Select(axes => new Point3(axes[0], axes[1], axes[2]))]);

    public SiteNotes With(SiteArray? array) =>
        this with { Microphones = array?.Positions.Select(at => new[] { at.X, at.Y, at.Z }).ToArray() };

    public Dictionary<string, string> ToEntries() => new() { [Key] = JsonSerializer.Serialize(this, SiteJson.Default.SiteNotes) };
}

[JsonSourceGenerationOptions(PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower)]
[JsonSerializable(typeof(SiteNotes))]
internal sealed partial class SiteJson : JsonSerializerContext;
