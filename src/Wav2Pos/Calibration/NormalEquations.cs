using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>
/// A least-squares problem in a path and a rig. A point of the path is tied only to the two after it and to the rig, so the
/// matrix is a narrow band with a border. The path is eliminated first (the Schur complement), at a cost linear in its length.
/// </summary>
internal sealed class NormalEquations(int pointCount, int rigSize)
{
    /// <summary>A coordinate's row reaches from the diagonal to the last coordinate of the second point after it.</summary>
    private const int BandWidth = 9;

    /// <summary>[3 × point + axis][columns past the diagonal].</summary>
    private readonly double[][] band = Zeros(3 * pointCount, BandWidth);

    /// <summary>[3 × point + axis][the rig's unknown], and the right-hand side last.</summary>
    private readonly double[][] border = Zeros(3 * pointCount, rigSize + 1);

    /// <summary>[the rig's unknown][the rig's unknown], and the right-hand side last.</summary>
    private readonly double[][] corner = Zeros(rigSize, rigSize + 1);

    /// <summary>After <see cref="Solve"/>: the covariance of two of the rig's unknowns.</summary>
    public double Covariance(int first, int second) => corner[first][second];

    public void Clear()
    {
        Array.ForEach(band, Array.Clear);
        Array.ForEach(border, Array.Clear);
        Array.ForEach(corner, Array.Clear);
    }

    /// <summary>Says that an unknown of the rig should change by so much, with a weight of one over a variance.</summary>
    public void AddPrior(int unknown, double change, double weight)
    {
        corner[unknown][unknown] += weight;
        corner[unknown][rigSize] += weight * change;
    }

    /// <summary>Adds a frame's share of the row of one of the rig's unknowns, right-hand side and all.</summary>
    public void AddRigRow(int unknown, ReadOnlySpan<double> row, double factor) => AddScaled(corner[unknown], row, factor);

    /// <summary>The same for the three rows of a point of the path.</summary>
    public void AddPointRows(int point, ReadOnlySpan<double> row, Point3 factors)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            AddScaled(border[(3 * point) + axis], row, factors[axis]);
        }
    }

    /// <summary>Adds to a point's own block of the matrix, and to its right-hand side.</summary>
    public void AddPoint(int point, in Matrix3 stiffness, Point3 pull)
    {
        ReadOnlySpan<Point3> rows = [stiffness.X, stiffness.Y, stiffness.Z];
        for (int axis = 0; axis < 3; axis++)
        {
            int row = (3 * point) + axis;
            border[row][rigSize] += pull[axis];
            for (int other = axis; other < 3; other++)
            {
                band[row][other - axis] += rows[axis][other];
            }
        }
    }

    /// <summary>Ties each coordinate of a point to the same one of a point one or two later.</summary>
    public void AddTie(int point, int laterPoint, double weight)
    {
        for (int axis = 0; axis < 3; axis++)
        {
            band[(3 * point) + axis][3 * (laterPoint - point)] += weight;
        }
    }

    /// <summary>The changes that fit best. It uses the equations up.</summary>
    public (double[] Rig, Point3[] Path) Solve()
    {
        EliminatePath();
        InvertCorner();
        double[] rig = [.. corner.Select(row => row[rigSize])];
        double[] path = new double[band.Length + BandWidth];
        for (int row = band.Length - 1; row >= 0; row--)
        {
            double byRig = TensorPrimitives.Dot(border[row].AsSpan(0, rigSize), rig);
            double byLaterPoints = TensorPrimitives.Dot<double>(band[row].AsSpan(1), path.AsSpan(row + 1, BandWidth - 1));
            path[row] = (border[row][rigSize] - byRig - byLaterPoints) / band[row][0];
        }

        return (rig, [.. path.Chunk(3).Take(pointCount).Select(point => new Point3(point[0], point[1], point[2]))]);
    }

    private static double[][] Zeros(int rows, int columns) => [.. Enumerable.Range(0, rows).Select(_ => new double[columns])];

    private static void AddScaled(Span<double> sum, ReadOnlySpan<double> row, double factor) =>
        TensorPrimitives.MultiplyAddEstimate(row, factor, sum, sum);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void EliminatePath()
    {
        for (int row = 0; row < band.Length; row++)
        {
            double[] pivotRow = band[row];
            double scale = -1 / pivotRow[0];
            for (int ahead = 1; ahead < BandWidth && row + ahead < band.Length; ahead++)
            {
                double factor = scale * pivotRow[ahead];
                AddScaled(border[row + ahead], border[row], factor);
                for (int column = ahead; column < BandWidth; column++)
                {
                    band[row + ahead][column - ahead] += factor * pivotRow[column];
                }
            }

            for (int unknown = 0; unknown < rigSize; unknown++)
            {
                AddScaled(corner[unknown], border[row], scale * border[row][unknown]);
            }
        }
    }

    /// <summary>Gauss-Jordan elimination in place, which a positive definite matrix allows without pivoting.</summary>
    private void InvertCorner()
    {
        foreach ((int pivot, double[] pivotRow) in corner.Index())
        {
            double scale = 1 / pivotRow[pivot];
            pivotRow[pivot] = 1;
            TensorPrimitives.Multiply(pivotRow, scale, pivotRow);
            foreach (double[] row in corner.Where(row => row != pivotRow))
            {
                double factor = -row[pivot];
                row[pivot] = 0;
                AddScaled(row, pivotRow, factor);
            }
        }
    }
}
