using System.Text.Json.Serialization;

namespace Wav2Pos.Models;

/// <summary>The shape of a general model.</summary>
/// <param name="Onset">The network that scores delays.</param>
/// <param name="Wav2Pos">The network that judges proposals.</param>
/// <param name="AudioTokens">Ablation: whether the audio rows hold anything.</param>
internal sealed record GeneralArchitecture(OnsetArchitecture Onset, Wav2PosConfig Wav2Pos, bool AudioTokens = true)
    : IArchitecture
{
    public const string Kind = "general";

    /// <summary>The lengths of an audio row, of a pair's delay feature and of the source head's output.</summary>
    public const int AudioLength = 64, DelayLength = 32, Outputs = 5;

    /// <summary>The one wav2pos network that general models have.</summary>
    public static Wav2PosConfig DefaultWav2Pos { get; } = new(
        Width: 32,
        EncoderDepth: 1,
        DecoderDepth: 1,
        Heads: 2,
        MlpRatio: 2,
        AudioLength: AudioLength,
        DelayFeatureLength: DelayLength,
        CoordinateHidden: 32,
        PairHidden: 64,
        PairOutput: 32,
        HeadHidden: 96,
        HeadBottleneck: 48,
        SourceOutputs: Outputs,
        PairPooling: PairPooling.MeanAndMax,
        Norm: MlpNorm.None,
        StandardiseAudio: false);

    public string? FindFault() =>
        Onset.FindFault() ?? (Wav2Pos == DefaultWav2Pos ? null : "its wav2pos network is not that of a general model");

    public double CountLargeWeights() => Onset.CountLargeWeights() + Wav2Pos.CountLargeWeights();
}

/// <summary>The architecture as model files hold it. A setting that an older file lacks takes its default.</summary>
[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    UseStringEnumConverter = true,
    UnmappedMemberHandling = JsonUnmappedMemberHandling.Disallow,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(GeneralArchitecture))]
internal sealed partial class GeneralJson : JsonSerializerContext;
