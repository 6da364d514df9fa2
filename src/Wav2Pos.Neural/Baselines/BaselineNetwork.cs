using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Baselines;

/// <summary>
/// A network that the paper compares with. Both were published for 2D by Grinstein et al.; these are reconstructions in 3D.
/// </summary>
internal abstract class BaselineNetwork(string name) : Network(name)
{
    public static string[] Kinds { get; } = [DualInputNetwork.Kind, PairGraphNetwork.Kind];

    /// <summary>The network of a file of one of the <see cref="Kinds"/>, in evaluation mode.</summary>
    public static BaselineNetwork From(ModelFile file) => file.Kind == DualInputNetwork.Kind
        ? file.Build(BaselineJson.Default.DualInputConfig, config => new DualInputNetwork(config))
        : file.Build(BaselineJson.Default.PairGraphConfig, config => new PairGraphNetwork(config));

    public abstract ModelFile ToFile();

    /// <param name="audio">[B, M, 2048], each row standardised.</param>
    /// <param name="positions">[B, M, 3], normalised.</param>
    /// <returns>[B, 3]: the source, normalised.</returns>
    public abstract Tensor Forward(Tensor audio, Tensor positions);

    /// <summary>Linear layers of these sizes, with a ReLU between each two.</summary>
    protected static TorchSharp.Modules.Sequential Mlp(params int[] sizes) => nn.Sequential(
        sizes.Zip(sizes.Skip(1))
            .SelectMany(layer => new nn.Module<Tensor, Tensor>[] { nn.ReLU(), nn.Linear(layer.First, layer.Second) }).Skip(1));
}
