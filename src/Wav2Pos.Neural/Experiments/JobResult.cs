using System.Text.Json;
using System.Text.Json.Serialization;
using Wav2Pos.Evaluation;
using Wav2Pos.Files;

namespace Wav2Pos.Neural.Experiments;

/// <summary>What one job measured, as it lies on disk until the tables are written.</summary>
/// <param name="Version">Of this format.</param>
/// <param name="Figures">By <see cref="Entry.Key"/>.</param>
/// <param name="Scores">By <see cref="Condition.Key"/>: all that is known of each track.</param>
internal sealed record JobResult(int Version, Dictionary<string, Estimate> Figures, Dictionary<string, ScoreSummary> Scores)
{
    public const int CurrentVersion = 1;

    public static JobResult Load(string path)
    {
        try
        {
            JobResult? result = JsonSerializer.Deserialize(File.ReadAllText(path), ResultJson.Default.JobResult);
            return result is { Version: CurrentVersion } ? result : throw new JsonException();
        }
        catch (JsonException cause)
        {
            throw new InputException($"{path} is damaged, or from a newer wav2pos. Delete it to do its job again.", cause);
        }
    }

    public void Save(string path) =>
        AtomicFile.Write(path, stream => JsonSerializer.Serialize(stream, this, ResultJson.Default.JobResult));
}

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(JobResult))]
internal sealed partial class ResultJson : JsonSerializerContext;
