using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>PyTorch's batch norm over axis 1. TorchSharp's counts its batches with an unsafe scalar.</summary>
internal sealed class BatchNorm(long features) : TorchSharp.Modules.BatchNorm(
    features, Epsilon, Momentum, affine: true, track_running_stats: true, device: null, dtype: null, nameof(BatchNorm))
{
    public const double Epsilon = 1e-5;
    private const double Momentum = 0.1;

    public override Tensor forward(Tensor input)
    {
        ValidateInputDimensions(input);
        if (training)
        {
            using Tensor one = ones_like(num_batches_tracked!);
            num_batches_tracked!.add_(one, KeptScalars.One);
        }

        return nn.functional.batch_norm(input, running_mean!, running_var!, weight, bias, training, Momentum, Epsilon);
    }

    /// <summary>What it does to each feature in evaluation mode.</summary>
    public (Tensor Scale, Tensor Shift) Frozen()
    {
        Tensor scale = weight! * running_var!.Plus(Epsilon).rsqrt();
        return (scale, bias!.Minus(running_mean! * scale));
    }

    protected override void ValidateInputDimensions(Tensor input) => ArgumentOutOfRangeException.ThrowIfLessThan(input.dim(), 2);
}
