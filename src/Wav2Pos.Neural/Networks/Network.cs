using TorchSharp.Modules;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// The base of our networks and their parts, which loads libtorch first. A field's name is its tensors' name in model
/// files, so fields keep their names. In evaluation mode its weights must not change, and threads may share it.
/// </summary>
internal abstract class Network(string name) : nn.Module(AfterLoadingTorch(name))
{
    /// <summary>The deviation of the paper's initial weights.</summary>
    protected const double InitialDeviation = 0.02;

    /// <summary>A learnt vector: a mask token or a modality embedding.</summary>
    protected static Parameter Token(int width)
    {
        Parameter token = nn.Parameter(empty(width).normal_(0, InitialDeviation));
        token.DetachFromDisposeScope();
        return token;
    }

    private static string AfterLoadingTorch(string name)
    {
        TorchRuntime.EnsureLoaded();
        return name;
    }
}
