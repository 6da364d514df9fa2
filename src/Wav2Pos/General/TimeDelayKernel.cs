using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Kernels;
using Wav2Pos.Models;

namespace Wav2Pos.General;

/// <summary>
/// Equation 6 for inference: q pools φ(R_ij, y_i, y_j) over both orders of every pair. One instance per thread.
/// </summary>
internal sealed unsafe class TimeDelayKernel
{
    private readonly int rowCount;
    private readonly (int First, int Second)[] pairs;
    private readonly LinearKernel firstRow, secondRow, delay, swappedDelay, pairOutput, pooledOutput;
    private readonly Matrix asFirst, asSecond, hidden, perPair, pooled;

    public TimeDelayKernel(NamedWeights weights, Wav2PosConfig config, int rowCount, (int First, int Second)[] pairs)
    {
        (this.rowCount, this.pairs) = (rowCount, pairs);
        firstRow = weights["firstRow"].Linear(config.Width, config.PairHidden);
        secondRow = weights["secondRow"].Linear(config.Width, config.PairHidden, hasBias: false);
        ReadOnlySpan<float> delayWeights = weights["delay"].Read("weight", config.PairHidden, config.DelayFeatureLength);
        delay = new LinearKernel(delayWeights, config.PairHidden);
        swappedDelay = new LinearKernel(delayWeights, config.PairHidden, offsetOf: ProposalFeatures.PlaceWhenSwapped);
        pairOutput = weights["pairOutput"].Linear(config.PairHidden, config.PairOutput);
        pooledOutput = weights["pooledOutput"].Linear(2 * config.PairOutput, config.Width);

        (asFirst, asSecond) = (new(rowCount, config.PairHidden), new(rowCount, config.PairHidden));
        (hidden, perPair) = (new(2 * pairs.Length, config.PairHidden), new(2 * pairs.Length, config.PairOutput));
        pooled = new Matrix(1, 2 * config.PairOutput);
    }

    /// <param name="coordinates">The decoder's coordinate outputs y, [1 + M, d].</param>
    /// <param name="delays">R_ij, [pair, feature].</param>
    /// <param name="q">Gets one row.</param>
    public void Run(Rows coordinates, Rows delays, Rows q)
    {
        firstRow.Run(rowCount, coordinates, asFirst);
        secondRow.Run(rowCount, coordinates, asSecond);
        delay.Run(pairs.Length, delays, hidden);
        swappedDelay.Run(pairs.Length, delays, hidden.From(pairs.Length));
        Rows firsts = asFirst, seconds = asSecond, sums = hidden;
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            (int first, int second) = pairs[pair];
            AddAndActivate(sums[pair], firsts[first], seconds[second]);
            AddAndActivate(sums[pairs.Length + pair], firsts[second], seconds[first]);
        }

        pairOutput.Run(2 * pairs.Length, hidden, perPair);
        perPair.Pool(2 * pairs.Length, means: pooled[0], maxima: pooled[0][perPair.Columns..]);
        pooledOutput.Run(1, pooled, q);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddAndActivate(float* sum, float* first, float* second)
    {
        for (int n = 0, count = hidden.Columns; n < count; n += Vector<float>.Count)
        {
            FastMath.Gelu(Vector.Load(sum + n) + Vector.Load(first + n) + Vector.Load(second + n)).Store(sum + n);
        }
    }
}
