using System.Text.Json.Serialization;
using Wav2Pos.Models;

namespace Wav2Pos.Neural.Networks;

/// <summary>Architectures as model files hold them. A setting that an older file lacks takes its default.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(Wav2PosConfig))]
[JsonSerializable(typeof(NgccPhatConfig))]
[JsonSerializable(typeof(SiteConfig))]
internal sealed partial class NetworkJson : JsonSerializerContext;
