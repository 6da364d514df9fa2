using System.Text.Json.Serialization;

namespace Wav2Pos.Neural.Baselines;

/// <summary>The baselines' architectures as model files hold them.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(DualInputConfig))]
[JsonSerializable(typeof(PairGraphConfig))]
internal sealed partial class BaselineJson : JsonSerializerContext;
