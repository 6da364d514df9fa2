using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Training;

/// <summary>
/// The step of Muon (Jordan et al., 2024): a matrix's momentum with all its singular values brought near 1, so that the rare
/// directions learn as fast as the common ones. Here it reaches a loss in a third of AdamW's steps, or fewer.
/// </summary>
internal static class Muon
{
    public const double Momentum = 0.95;

    private const int SmallestSide = 16, Iterations = 4;

    /// <summary>Its authors' polynomial for a singular value s: A s + B s³ + C s⁵.</summary>
    private const float A = 3.4445f, B = -4.775f, C = 2.0315f;

    /// <summary>The root mean square of a typical AdamW step, so that one learning rate serves both.</summary>
    private const double StepSize = 0.2;

    /// <summary>Matrices, and a convolution's filters as a matrix with a row for each.</summary>
    public static bool Suits(Tensor weights) => weights.dim() >= 2 && weights.shape[..2].Min() >= SmallestSide;

    /// <summary>By the Newton-Schulz iteration, on the side that makes its products small.</summary>
    public static Tensor Orthogonalised(Tensor momentum)
    {
        Tensor matrix = momentum.flatten(1);
        bool isTall = matrix.size(0) > matrix.size(1);
        Tensor wide = isTall ? matrix.t().contiguous() : matrix;
        Tensor x = (wide / wide.norm().Plus(1e-12)).to(Precision.Quickest(momentum));
        for (int iteration = 0; iteration < Iterations; iteration++)
        {
            Tensor gram = x.mm(x.t());
            x = x.addmm(gram.addmm(gram, gram, beta: B, alpha: C), x, beta: A, alpha: 1);
        }

        Tensor step = (isTall ? x.t() : x).reshape(momentum.shape).to(momentum.dtype);
        return step.Times(StepSize * Math.Sqrt(x.size(1)));
    }
}
