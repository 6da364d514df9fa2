using TorchSharp.Modules;
using Wav2Pos.Neural.Networks.Kernels;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.Networks;

/// <summary>A layer of <see cref="NgccPhat"/>: a convolution that keeps the length, and a batch norm.</summary>
internal sealed class NgccLayer : Network
{
    private readonly Conv1d convolution;
    private readonly BatchNorm norm;
    private readonly bool circular;

    public NgccLayer(int channels, int kernel, bool circular)
        : base(nameof(NgccLayer))
    {
        convolution = nn.Conv1d(channels, channels, kernel);
        this.circular = circular;
        norm = new BatchNorm(channels);
        RegisterComponents();
    }

    /// <summary>[K, C, L] → [K, C, L].</summary>
    public Tensor Forward(Tensor x)
    {
        using var scope = NewDisposeScope();
        return norm.forward(Convolutions.Along(x, convolution.weight, convolution.bias, circular)).MoveToOuterDisposeScope();
    }

    /// <summary>A fifth of the random weights stays, so that the channels can come to differ.</summary>
    public static void SetMiddleTap(Conv1d convolution, Tensor tap) =>
        convolution.weight.mul_(Kept(0.2)).select(2, convolution.weight.size(2) / 2).AddInPlace(tap);

    /// <summary>Makes it mix its channels by this matrix, [C, C], and lift the result by so many deviations.</summary>
    public void StartAs(Tensor mixture, double lift)
    {
        SetMiddleTap(convolution, mixture);
        norm.bias!.fill_(Kept(lift));
    }

    /// <summary>A frozen norm is a scale and a shift, which the convolution can take over.</summary>
    public TiledConvolution Freeze()
    {
        Tensor scale = norm.weight! * norm.running_var!.Plus(BatchNorm.Epsilon).rsqrt();
        Tensor bias = (convolution.bias!.Minus(norm.running_mean!) * scale).Plus(norm.bias!);
        return new TiledConvolution(convolution.weight * scale.view(-1, 1, 1), bias);
    }
}
