using Wav2Pos.Models;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// Not in the paper: a layer with weights of its own for each pair of places in one fixed array. φ shares its weights among
/// the pairs and must learn to tell them apart, which takes far longer. The source, when its audio is known, is place 0.
/// </summary>
internal sealed class PairTable : Network
{
    private readonly Dense layer;

    public PairTable(Wav2PosConfig config)
        : base(nameof(PairTable))
    {
        layer = Dense.WithLayerNorm(PairsAmong(config.TablePlaces) * config.DelayFeatureLength, config.TableWidth);
        RegisterComponents();
    }

    /// <summary>Pairs go (1, 0), (2, 0), (2, 1), (3, 0) and so on.</summary>
    public static int IndexOf(int higher, int lower) => PairsAmong(higher) + lower;

    public static int PairsAmong(int places) => places * (places - 1) / 2;

    /// <summary>[B, pairs of places, DelayFeatureLength], with zeros for the pairs that are missing → [B, TableWidth].</summary>
    public Tensor Forward(Tensor delays) => layer.Forward(delays.flatten(1)).gelu();
}
