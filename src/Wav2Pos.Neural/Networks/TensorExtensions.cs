using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.Networks;

internal static class TensorExtensions
{
    /// <summary>The slices at the given places of the first axis.</summary>
    public static Tensor Take(this Tensor values, long[] places) => values.index_select(0, tensor(places, device: values.device));

    /// <summary>Mean 0 and unbiased deviation 1 along the last axis. A constant row becomes zeros.</summary>
    public static Tensor Standardised(this Tensor rows)
    {
        // Taking off the first sample makes a constant row exactly zero, where its mean could be off by a rounding.
        Tensor centred = rows.Minus(rows.narrow(-1, 0, 1));
        centred = centred.Minus(centred.mean([-1], keepdim: true));
        Tensor variance = (centred * centred).sum(-1, keepdim: true) / Kept(Math.Max(1, rows.size(-1) - 1));
        return centred * variance.clamp_min(Kept(1e-30)).rsqrt();
    }
}
