using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>ψ of equation 7: a row's coordinate output and its example's global features give its position.</summary>
internal sealed class PositionHead : Network
{
    private readonly Dense hidden, bottleneck;
    private readonly Linear output;

    public PositionHead(Wav2PosConfig config, int outputs)
        : base(nameof(PositionHead))
    {
        int parts = 1 + (config.GlobalFeature ? 1 : 0) + (config.DelayFeatures ? 1 : 0);
        hidden = new Dense(parts * config.Width, config.HeadHidden, config.Norm);
        bottleneck = new Dense(config.HeadHidden, config.HeadBottleneck, config.Norm);
        output = nn.Linear(config.HeadBottleneck, outputs);
        RegisterComponents();
    }

    /// <param name="rows">y, [B, rows, d].</param>
    /// <param name="globals">Those of z and q that the network has, each [B, d].</param>
    /// <returns>[B rows, outputs].</returns>
    public Tensor Forward(Tensor rows, IEnumerable<Tensor> globals)
    {
        Tensor joined = cat([rows, .. globals.Select(feature => feature.unsqueeze(1).expand(rows.shape))], 2).flatten(0, 1);
        return output.forward(bottleneck.Forward(hidden.Forward(joined).gelu()).gelu());
    }
}
