using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.Models;
using Wav2Pos.Neural.Networks;

namespace Wav2Pos.Neural.General;

/// <summary>The shape of a general model.</summary>
/// <param name="Onset">The network that scores delays.</param>
/// <param name="Wav2Pos">The network that judges proposals.</param>
/// <param name="AudioTokens">Ablation: whether the audio rows hold anything.</param>
internal sealed record GeneralArchitecture(OnsetArchitecture Onset, Wav2PosConfig Wav2Pos, bool AudioTokens = true)
    : IArchitecture
{
    public static Wav2PosConfig DefaultWav2Pos { get; } = new(
        Width: 32,
        EncoderDepth: 1,
        DecoderDepth: 1,
        Heads: 2,
        MlpRatio: 2,
        AudioLength: AlignedAudio.Length,
        DelayFeatureLength: ProposalFeatures.DelayLength,
        CoordinateHidden: 32,
        PairHidden: 64,
        PairOutput: 32,
        HeadHidden: 96,
        HeadBottleneck: 48,
        SourceOutputs: Verdict.Outputs,
        PairPooling: PairPooling.MeanAndMax,
        Norm: MlpNorm.None,
        StandardiseAudio: false);

    public string? FindFault() => Onset.FindFault() ?? Wav2Pos.FindFault()
        ?? (FitsFeatures() ? null : "its inputs or outputs are not those of a general model");

    public double CountLargeWeights() => Onset.CountLargeWeights() + Wav2Pos.CountLargeWeights();

    private bool FitsFeatures() => Wav2Pos is
    {
        AudioLength: AlignedAudio.Length,
        DelayFeatureLength: ProposalFeatures.DelayLength,
        SourceOutputs: Verdict.Outputs,
    };
}
