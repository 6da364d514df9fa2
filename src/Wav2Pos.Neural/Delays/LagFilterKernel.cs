using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;
using static Wav2Pos.Neural.Delays.OnsetNetwork;

namespace Wav2Pos.Neural.Delays;

/// <summary>
/// <see cref="OnsetNetwork.FilterLags"/> for inference. libtorch vectorises across channels, of which there are too few;
/// this goes along the lags, in blocks that stay in the first cache, and is several times faster. One instance per thread.
/// </summary>
internal sealed unsafe class LagFilterKernel
{
    /// <summary>Zeros that the caller keeps before and after the correlations, since blocks overshoot.</summary>
    public const int Margin = 2 * Block;

    private const int Block = 256;
    private const int Tile = 4;

    private readonly float[] filters;
    private readonly float[] biases;
    private readonly float[] outputs;
    private readonly float[] hidden = new float[2 * (Block + Vector<float>.Count)];
    private readonly float[] sums = new float[Block];

    public LagFilterKernel(OnsetNetwork network)
    {
        using var scope = NewDisposeScope();
        filters = network.LagFilters.Floats().ToArray();
        biases = network.LagBias.Floats().ToArray();
        outputs = network.OutputFilter.Floats().ToArray();
    }

    /// <param name="correlations"><see cref="Margin"/>, then [view, lag], then the margin again.</param>
    /// <param name="scores">[lag]. The outer 8 at each end see the neighbouring view, and fall in a layout's guard.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(ReadOnlySpan<float> correlations, Span<float> scores)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(correlations.Length, (Views * scores.Length) + (2 * Margin));
        const int Fresh = Block - (OutputTaps - 1);
        fixed (float* input = &correlations[Margin], forwards = hidden, total = sums, weights = filters)
        {
            float* backwards = forwards + (hidden.Length / 2);
            for (int start = 0; start < scores.Length; start += Fresh)
            {
                Array.Clear(sums);
                for (int filter = 0; filter < biases.Length; filter++)
                {
                    float* block = input + start - (OutputTaps / 2), taps = weights + (filter * Views * LagTaps);
                    for (int lag = 0; lag < Block; lag += Tile * Vector<float>.Count)
                    {
                        Filter(block + lag, scores.Length, taps, biases[filter], forwards + lag, backwards + lag);
                    }

                    AddOutput(outputs.AsSpan(filter * OutputTaps, OutputTaps), forwards, backwards, total);
                }

                sums.AsSpan(0, Math.Min(Fresh, scores.Length - start)).CopyTo(scores[start..]);
            }
        }
    }

    /// <summary>A filter and its mirror image over a tile of vectors: eight running sums keep the multipliers busy.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Filter(float* input, int viewStride, float* taps, float bias, float* forwards, float* backwards)
    {
        int lanes = Vector<float>.Count;
        Vector<float> f0 = new(bias), f1 = f0, f2 = f0, f3 = f0, b0 = f0, b1 = f0, b2 = f0, b3 = f0;
        for (int view = 0; view < Views; view++, taps += LagTaps)
        {
            float* x = input + (view * viewStride) - (LagTaps / 2);
            for (int tap = 0; tap < LagTaps; tap++, x++)
            {
                Vector<float> weight = new(taps[tap]), mirrored = new(taps[LagTaps - 1 - tap]);
                Accumulate(Vector.Load(x), weight, mirrored, ref f0, ref b0);
                Accumulate(Vector.Load(x + lanes), weight, mirrored, ref f1, ref b1);
                Accumulate(Vector.Load(x + (2 * lanes)), weight, mirrored, ref f2, ref b2);
                Accumulate(Vector.Load(x + (3 * lanes)), weight, mirrored, ref f3, ref b3);
            }
        }

        StoreRectified(forwards, f0, f1, f2, f3);
        StoreRectified(backwards, b0, b1, b2, b3);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void Accumulate(
        Vector<float> x, Vector<float> weight, Vector<float> mirrored, ref Vector<float> forwards, ref Vector<float> backwards)
    {
        forwards = Vector.MultiplyAddEstimate(x, weight, forwards);
        backwards = Vector.MultiplyAddEstimate(x, mirrored, backwards);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static void StoreRectified(float* to, Vector<float> a, Vector<float> b, Vector<float> c, Vector<float> d)
    {
        Vector.MaxNative(a, Vector<float>.Zero).Store(to);
        Vector.MaxNative(b, Vector<float>.Zero).Store(to + Vector<float>.Count);
        Vector.MaxNative(c, Vector<float>.Zero).Store(to + (2 * Vector<float>.Count));
        Vector.MaxNative(d, Vector<float>.Zero).Store(to + (3 * Vector<float>.Count));
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void AddOutput(ReadOnlySpan<float> taps, float* forwards, float* backwards, float* total)
    {
        Vector<float> w0 = new(taps[0]), w1 = new(taps[1]), w2 = new(taps[2]), w3 = new(taps[3]), w4 = new(taps[4]);
        int lanes = Vector<float>.Count;
        for (float* end = total + Block; total < end; total += lanes, forwards += lanes, backwards += lanes)
        {
            (Vector.Load(total)
                + (w0 * (Vector.Load(forwards) + Vector.Load(backwards + 4)))
                + (w1 * (Vector.Load(forwards + 1) + Vector.Load(backwards + 3)))
                + (w2 * (Vector.Load(forwards + 2) + Vector.Load(backwards + 2)))
                + (w3 * (Vector.Load(forwards + 3) + Vector.Load(backwards + 1)))
                + (w4 * (Vector.Load(forwards + 4) + Vector.Load(backwards)))).Store(total);
        }
    }
}
