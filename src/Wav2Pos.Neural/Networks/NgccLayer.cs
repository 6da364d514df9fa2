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
    private readonly int tapSpacing;

    public NgccLayer(int channels, int kernel, bool circular, int tapSpacing = 1)
        : base(nameof(NgccLayer))
    {
        convolution = nn.Conv1d(channels, channels, kernel);
        (this.circular, this.tapSpacing) = (circular, tapSpacing);
        norm = new BatchNorm(channels);
        RegisterComponents();
    }

    /// <summary>Whether its last tap is on the present step, and not its middle one. It then always wraps around.</summary>
    private bool LooksBack => tapSpacing > 1;

    /// <summary>[K, C, L] → [K, C, L].</summary>
    public Tensor Forward(Tensor x)
    {
        using var scope = NewDisposeScope();
        Tensor mixed = LooksBack
            ? Convolutions.Back(x, convolution.weight, convolution.bias, tapSpacing)
            : Convolutions.Along(x, convolution.weight, convolution.bias, circular);
        return norm.forward(mixed).MoveToOuterDisposeScope();
    }

    /// <summary>A fifth of the random weights stays, so that the channels can come to differ.</summary>
    public static void SetTap(Conv1d convolution, long place, Tensor tap) =>
        convolution.weight.mul_(Kept(0.2)).select(2, place).AddInPlace(tap);

    /// <summary>Makes it pass each channel on, lifted by so many deviations.</summary>
    public void StartAsIdentity(double lift)
    {
        long taps = convolution.weight.size(2);
        SetTap(convolution, LooksBack ? taps - 1 : taps / 2, eye(convolution.weight.size(0)));
        norm.bias!.fill_(Kept(lift));
    }

    /// <summary>A frozen norm is a scale and a shift, which the convolution can take over.</summary>
    public TiledConvolution Freeze()
    {
        (Tensor scale, Tensor shift) = norm.Frozen();
        Tensor bias = (convolution.bias! * scale).Plus(shift);
        return new TiledConvolution(convolution.weight * scale.view(-1, 1, 1), bias);
    }
}
