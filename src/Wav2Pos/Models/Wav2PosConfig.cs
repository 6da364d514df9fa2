namespace Wav2Pos.Models;

/// <summary>How the pairs' features become one: by their maximum as in the paper, by mean and maximum, or by mean.</summary>
internal enum PairPooling
{
    Max,
    MeanAndMax,
    Mean,
}

/// <summary>The norm in the coordinate, pair and head MLPs.</summary>
internal enum MlpNorm
{
    Batch,
    None,

    /// <summary>For batches whose masks differ widely. The many pairs go without.</summary>
    Layer,

    /// <summary>Batch norms on the coordinates and on the pooled pairs, and layer norms in the heads.</summary>
    BatchThenLayer,
}

/// <summary>The shape of the wav2pos network. The defaults are the paper's.</summary>
/// <param name="Width">d, the length of a token.</param>
/// <param name="EncoderDepth">D, the encoder's transformer blocks.</param>
/// <param name="DecoderDepth">The decoder's.</param>
/// <param name="Heads">Attention heads, which must divide the width.</param>
/// <param name="MlpRatio">A block's hidden size over its width.</param>
/// <param name="AudioLength">N, the length of an audio row.</param>
/// <param name="DelayFeatureLength">The length of R_ij, which in the paper is 2τ + 1.</param>
/// <param name="CoordinateHidden">The hidden size of the coordinate embedding.</param>
/// <param name="MessageHidden">The hidden size of the message from audio to coordinates. Null is the width.</param>
/// <param name="PairHidden">The hidden size of φ.</param>
/// <param name="PairOutput">The size of what φ gives to be pooled.</param>
/// <param name="HeadHidden">The first hidden size of each ψ.</param>
/// <param name="HeadBottleneck">The second.</param>
/// <param name="SourceOutputs">The source's three coordinates, and any further values, such as a logit.</param>
/// <param name="PairPooling">How the pairs are pooled.</param>
/// <param name="Norm">The norm in the MLPs.</param>
/// <param name="StandardiseAudio">Whether each audio row is brought to mean 0 and deviation 1.</param>
/// <param name="PairwiseEncoding">Ablation: whether a row's two tokens exchange messages.</param>
/// <param name="GlobalFeature">Ablation: whether the heads get z.</param>
/// <param name="DelayFeatures">Ablation: whether the heads get q.</param>
/// <param name="DelayWidth">The length of q. Null is the width.</param>
/// <param name="MicrophoneHidden">Both hidden sizes of the microphones' ψ. Null: those of the source's.</param>
/// <param name="TablePlaces">1 + M for a table of pairs, or 0 for none.</param>
/// <param name="TableWidth">The length of the feature that it gives the heads.</param>
internal sealed record Wav2PosConfig(
    int Width = 256,
    int EncoderDepth = 4,
    int DecoderDepth = 4,
    int Heads = 4,
    int MlpRatio = 4,
    int AudioLength = 2048,
    int DelayFeatureLength = 629,
    int CoordinateHidden = 64,
    int? MessageHidden = null,
    int PairHidden = 512,
    int PairOutput = 512,
    int HeadHidden = 512,
    int HeadBottleneck = 256,
    int SourceOutputs = 3,
    PairPooling PairPooling = PairPooling.Max,
    MlpNorm Norm = MlpNorm.Batch,
    bool StandardiseAudio = true,
    bool PairwiseEncoding = true,
    bool GlobalFeature = true,
    bool DelayFeatures = true,
    int? DelayWidth = null,
    int? MicrophoneHidden = null,
    int TablePlaces = 0,
    int TableWidth = 0) : IArchitecture
{
    private const int MaxSize = 1 << 16, MaxDepth = 64;

    public string? FindFault()
    {
        int[] sizes =
        [
            Width, Heads, MlpRatio, AudioLength, DelayFeatureLength, CoordinateHidden, MessageHidden ?? Width,
            PairHidden, PairOutput, HeadHidden, HeadBottleneck, SourceOutputs, DelayWidth ?? Width, MicrophoneHidden ?? Width,
        ];
        return this switch
        {
            _ when Array.Exists(sizes, size => size is < 1 or > MaxSize) => $"every size must be from 1 to {MaxSize}",
            { EncoderDepth: < 0 or > MaxDepth } or { DecoderDepth: < 0 or > MaxDepth } => $"depths must be from 0 to {MaxDepth}",
            _ when Width % Heads != 0 => $"{Heads} attention heads do not divide a width of {Width}",
            not ({ TablePlaces: 0, TableWidth: 0 } or { TablePlaces: >= 2 and <= 65, TableWidth: >= 1 and <= MaxSize }) =>
                "its table of pairs has impossible sizes",
            { SourceOutputs: < 3 } => "the source needs at least 3 outputs",
            _ when !Enum.IsDefined(PairPooling) || !Enum.IsDefined(Norm) => "its pooling or norm is unknown",
            _ => null,
        };
    }

    public double CountLargeWeights()
    {
        double d = Width;
        double blocks = (EncoderDepth + DecoderDepth) * (4 + (2.0 * MlpRatio)) * d * d;
        double embeddings = d * ((2 * AudioLength) + CoordinateHidden + d + (PairwiseEncoding ? 2 * (MessageHidden ?? d) : 0));
        double q = DelayFeatures ? DelayWidth ?? d : 0;
        double pooling = PairPooling == PairPooling.Mean ? PairHidden * q : PairOutput * (PairHidden + q);
        double pairs = DelayFeatures ? (PairHidden * ((2 * d) + DelayFeatureLength)) + pooling : 0;
        double heads = ((d + q + HeadBottleneck) * HeadHidden) + ((double)HeadBottleneck * SourceOutputs)
            + ((d + q + (MicrophoneHidden ?? HeadBottleneck)) * (MicrophoneHidden ?? HeadHidden));
        double table = TableWidth * ((TablePlaces * (TablePlaces - 1) / 2.0 * DelayFeatureLength) + HeadHidden);
        return blocks + embeddings + pairs + heads + table;
    }
}
