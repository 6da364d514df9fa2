using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// A batch of B sound events. Row 0 is the source, and rows 1 to M are microphones. Masked values are never read.
/// </summary>
/// <param name="Audio">s_m, [B, 1 + M, AudioLength].</param>
/// <param name="Positions">r_m, [B, 1 + M, 3]. The source's is always masked.</param>
/// <param name="Delays">R_ij for each of <see cref="Pairs"/>, [B, P, DelayFeatureLength], where the network uses them.</param>
internal sealed record Wav2PosInput(Tensor Audio, Tensor Positions, Tensor? Delays = null)
{
    /// <summary>The set S: true where a row has audio, [B, 1 + M], or [1 + M] for all. Null: every row but the source.</summary>
    public Tensor? AudioKnown { get; init; }

    /// <summary>The set R, in the same way.</summary>
    public Tensor? PositionKnown { get; init; }

    /// <summary>
    /// The rows (i, j) of each delay feature. An example ignores the pairs for which it lacks audio. Null:
    /// <see cref="RowPairs.OfMicrophones"/>, or <see cref="RowPairs.OfAllRows"/> when <see cref="AudioKnown"/> is given.
    /// </summary>
    public IReadOnlyList<(int First, int Second)>? Pairs { get; init; }

    /// <summary>The delay features again, as a <see cref="PairTable"/> takes them, where the network has one.</summary>
    public Tensor? DelaysByPlace { get; init; }
}

/// <summary>The network's prediction for the complete set.</summary>
/// <param name="Source">r̂_0, [B, SourceOutputs].</param>
/// <param name="Microphones">r̂_1 to r̂_M, [B, M, 3]. Trained only where the position is masked.</param>
/// <param name="Audio">ŝ_m, [B, 1 + M, AudioLength], standardised if the input is. Trained only where there is audio.</param>
internal sealed record Wav2PosOutput(Tensor Source, Tensor Microphones, Tensor Audio)
{
    /// <summary>The first hidden layer of the source's head before its activation, [B, HeadHidden].</summary>
    public Tensor? SourceHidden { get; init; }

    /// <summary>r̂_0 to r̂_M, [B, 1 + M, 3].</summary>
    public Tensor Positions() => cat([Source.narrow(1, 0, 3).unsqueeze(1), Microphones], 1);
}
