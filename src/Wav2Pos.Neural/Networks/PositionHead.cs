using TorchSharp.Modules;
using Wav2Pos.Models;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>ψ of equation 7: a row's coordinate output and its example's global features give its position.</summary>
internal sealed class PositionHead : Network
{
    private readonly Dense hidden, bottleneck;
    private readonly Linear output;

    public PositionHead(Wav2PosConfig config, int outputs, int? hiddenSizes = null)
        : base(nameof(PositionHead))
    {
        int z = config.GlobalFeature ? config.Width : 0, q = config.DelayFeatures ? config.DelayWidth ?? config.Width : 0;
        (int first, int second) = (hiddenSizes ?? config.HeadHidden, hiddenSizes ?? config.HeadBottleneck);
        MlpNorm norm = config.Norm == MlpNorm.BatchThenLayer ? MlpNorm.Layer : config.Norm;
        hidden = new Dense(config.Width + z + q + config.TableWidth, first, norm);
        bottleneck = new Dense(first, second, norm);
        output = nn.Linear(second, outputs);
        RegisterComponents();
    }

    /// <param name="rows">y, [B, rows, d].</param>
    /// <param name="globals">Those of z, q and the table's feature that the network has, each [B, its length].</param>
    /// <returns>[B rows, outputs], and the first hidden layer before its activation.</returns>
    public (Tensor Outputs, Tensor Hidden) Forward(Tensor rows, IEnumerable<Tensor> globals)
    {
        IEnumerable<Tensor> perRow = globals.Select(feature => feature.unsqueeze(1).expand(-1, rows.size(1), -1));
        Tensor scores = hidden.Forward(cat([rows, .. perRow], 2).flatten(0, 1));
        return (output.forward(bottleneck.Forward(scores.gelu()).gelu()), scores);
    }

    /// <summary>
    /// Under a layer norm only the units that stand out from the others then pass, and the next norm divides by their size.
    /// That lets the head pick the best supported of many places, where an ordinary one blurs them.
    /// </summary>
    public void StartSelective() => hidden.StartSparse(deviations: 1.5);
}
