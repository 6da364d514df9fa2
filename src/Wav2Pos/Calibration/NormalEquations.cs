using System.Numerics.Tensors;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Calibration;

/// <summary>An entry of a sparse Jacobian: how an observation changes with an unknown.</summary>
internal readonly record struct Derivative(int Row, int Unknown, double Value);

/// <summary>A weighted least-squares problem in which every unknown has a prior, so that it always has one solution.</summary>
internal sealed class NormalEquations(int size)
{
    private readonly double[][] matrix = [.. Enumerable.Range(0, size).Select(_ => new double[size])];
    private readonly double[] right = new double[size];

    public void AddPrior(int unknown, double mean, double deviation)
    {
        matrix[unknown][unknown] += 1 / (deviation * deviation);
        right[unknown] += mean / (deviation * deviation);
    }

    /// <summary>Adds Jᵀ W J and Jᵀ W r, given J, W and W r.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Derivative[] jacobian, double[,] weights, double[] weightedResiduals)
    {
        foreach (Derivative a in jacobian)
        {
            double[] row = matrix[a.Unknown];
            right[a.Unknown] += a.Value * weightedResiduals[a.Row];
            foreach (Derivative b in jacobian)
            {
                row[b.Unknown] += a.Value * weights[a.Row, b.Row] * b.Value;
            }
        }
    }

    /// <summary>Inverts in place by Gauss-Jordan elimination, which a positive definite matrix allows without pivoting.</summary>
    public (double[] Solution, double[] Variances) Solve()
    {
        foreach ((int pivot, double[] pivotRow) in matrix.Index())
        {
            (double scale, pivotRow[pivot]) = (1 / pivotRow[pivot], 1);
            TensorPrimitives.Multiply(pivotRow, scale, pivotRow);
            foreach (double[] row in matrix.Where(row => row != pivotRow))
            {
                (double factor, row[pivot]) = (-row[pivot], 0);
                TensorPrimitives.MultiplyAdd(pivotRow, factor, row, row);
            }
        }

        return (
            [.. matrix.Select(row => TensorPrimitives.Dot<double>(row, right))], [.. matrix.Select((row, index) => row[index])]);
    }
}
