using TorchSharp.Modules;
using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>A linear layer and the norm after it, if any: [K, inputs] → [K, outputs].</summary>
internal sealed class Dense : Network
{
    private readonly Linear linear;
    private readonly nn.Module<Tensor, Tensor>? norm;

    public Dense(int inputs, int outputs, MlpNorm kind)
        : this(inputs, outputs, kind switch
        {
            MlpNorm.None => null,
            MlpNorm.Layer => nn.LayerNorm(outputs),
            _ => (nn.Module<Tensor, Tensor>)new BatchNorm(outputs),
        })
    {
    }

    private Dense(int inputs, int outputs, nn.Module<Tensor, Tensor>? norm)
        : base(nameof(Dense))
    {
        linear = nn.Linear(inputs, outputs);
        this.norm = norm;
        RegisterComponents();
    }

    /// <summary>With a layer norm, which takes any leading axes.</summary>
    public static Dense WithLayerNorm(int inputs, int outputs) => new(inputs, outputs, nn.LayerNorm(outputs));

    /// <summary>Makes its output zero to begin with.</summary>
    public void Mute() => nn.init.zeros_(((LayerNorm)norm!).weight!);

    /// <summary>Shifts its outputs down by so many deviations, so that an activation passes only the few largest.</summary>
    public void StartSparse(double deviations) => norm!.get_parameter("bias")!.fill_(KeptScalars.Kept(-deviations));

    public Tensor Forward(Tensor x) => norm is null ? linear.forward(x) : norm.forward(linear.forward(x));
}
