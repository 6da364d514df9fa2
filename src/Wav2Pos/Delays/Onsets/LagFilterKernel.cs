using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Kernels;
using Wav2Pos.Models;
using static Wav2Pos.Models.OnsetArchitecture;

namespace Wav2Pos.Delays.Onsets;

/// <summary>
/// The onset network's lag filter for inference, along the lags and in blocks that stay in the first cache. A filter
/// and its mirror image are the sum and the difference of its even and odd parts, which halves the work. One per thread.
/// </summary>
internal sealed unsafe class LagFilterKernel
{
    /// <summary>Zeros that the caller keeps before and after each view, since blocks overshoot.</summary>
    public const int Margin = 2 * Block;

    private const int Block = 128, Reach = LagTaps / 2;
    private const int EvenTerms = Views * (Reach + 1), OddTerms = Views * Reach;

    /// <summary>Not a power of two, which would put all rows in a few cache sets.</summary>
    private const int Stride = Block + AlignedFloats.PerLine;

    private static readonly int[] Terms = MatrixProduct.Adjacent(EvenTerms);

    private readonly int paddedFilters;
    private readonly float[] biases, outputs;
    private readonly AlignedFloats evenTaps, oddTaps;
    private readonly AlignedFloats sums = new(EvenTerms * Stride), differences = new(OddTerms * Stride), total = new(Block);
    private readonly AlignedFloats forwards, backwards;

    public LagFilterKernel(OnsetArchitecture architecture, NamedWeights weights)
    {
        biases = weights.Read("lagBias", architecture.LagFilters).ToArray();
        outputs = weights.Read("outputFilter", biases.Length * OutputTaps).ToArray();
        paddedFilters = MatrixProduct.PadRows(biases.Length);
        (evenTaps, oddTaps) = (new(paddedFilters * EvenTerms), new(paddedFilters * OddTerms));
        (forwards, backwards) = (new(paddedFilters * Stride), new(paddedFilters * Stride));
        ReadOnlySpan<float> taps = weights.Read("lagFilters", biases.Length * Views * LagTaps);
        for (int row = 0; row < biases.Length * Views; row++, taps = taps[LagTaps..])
        {
            evenTaps.Span[row * (Reach + 1)] = taps[Reach];
            for (int lag = 1; lag <= Reach; lag++)
            {
                evenTaps.Span[(row * (Reach + 1)) + lag] = (taps[Reach + lag] + taps[Reach - lag]) / 2;
                oddTaps.Span[(row * Reach) + lag - 1] = (taps[Reach + lag] - taps[Reach - lag]) / 2;
            }
        }
    }

    /// <param name="views">For each view: <see cref="Margin"/>, the correlations, and the margin again.</param>
    /// <param name="scores">[lag]. The outer 8 at each end see the margin, and fall in a layout's guard.</param>
    public void Run(ReadOnlySpan<float[]> views, Span<float> scores)
    {
        const int Fresh = Block - (OutputTaps - 1);
        Rows even = new(forwards.Start, Stride), odd = new(backwards.Start, Stride);
        Rows summed = new(sums.Start, Stride), subtracted = new(differences.Start, Stride);
        for (int start = 0; start < scores.Length; start += Fresh)
        {
            for (int view = 0; view < Views; view++)
            {
                ReadOnlySpan<float> block = views[view].AsSpan(Margin + start - (OutputTaps / 2) - Reach, Block + (2 * Reach));
                Fold(block, summed[view * (Reach + 1)], subtracted[view * Reach]);
            }

            MatrixProduct.Run(paddedFilters, Block, new(evenTaps.Start, EvenTerms), Terms, summed, default, even);
            MatrixProduct.Run(
                paddedFilters, Block, new(oddTaps.Start, OddTerms), Terms.AsSpan(0, OddTerms), subtracted, default, odd);
            Rectify(even, odd);
            AddOutputs(even, odd);
            total.Span[..Math.Min(Fresh, scores.Length - start)].CopyTo(scores[start..]);
        }
    }

    /// <summary>Rows of x[n] and of x[n + lag] + x[n - lag], and rows of x[n + lag] - x[n - lag].</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void Fold(ReadOnlySpan<float> block, float* sums, float* differences)
    {
        fixed (float* x = block[Reach..])
        {
            new ReadOnlySpan<float>(x, Block).CopyTo(new Span<float>(sums, Block));
            for (int lag = 1; lag <= Reach; lag++, differences += Stride)
            {
                sums += Stride;
                float* after = x + lag, before = x - lag;
                for (nint n = 0; n < Block; n += Vector<float>.Count)
                {
                    Vector<float> later = Vector.Load(after + n), earlier = Vector.Load(before + n);
                    (later + earlier).Store(sums + n);
                    (later - earlier).Store(differences + n);
                }
            }
        }
    }

    /// <summary>In place: the even part becomes the filter's output, and the odd part its mirror image's.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Rectify(Rows even, Rows odd)
    {
        for (int filter = 0; filter < biases.Length; filter++)
        {
            Vector<float> bias = new(biases[filter]);
            float* first = even[filter], second = odd[filter];
            for (nint n = 0; n < Block; n += Vector<float>.Count)
            {
                Vector<float> common = Vector.Load(first + n) + bias;
                Vector<float> apart = Vector.Load(second + n);
                Vector.MaxNative(common + apart, Vector<float>.Zero).Store(first + n);
                Vector.MaxNative(common - apart, Vector<float>.Zero).Store(second + n);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddOutputs(Rows filtered, Rows mirrored)
    {
        total.Span.Clear();
        for (int filter = 0; filter < biases.Length; filter++)
        {
            ReadOnlySpan<float> taps = outputs.AsSpan(filter * OutputTaps, OutputTaps);
            Vector<float> w0 = new(taps[0]), w1 = new(taps[1]), w2 = new(taps[2]), w3 = new(taps[3]), w4 = new(taps[4]);
            float* f = filtered[filter], b = mirrored[filter], to = total.Start;
            for (nint n = 0; n < Block; n += Vector<float>.Count)
            {
                Vector<float> sum = Vector.Load(to + n);
                sum = Vector.MultiplyAddEstimate(w0, Vector.Load(f + n) + Vector.Load(b + n + 4), sum);
                sum = Vector.MultiplyAddEstimate(w1, Vector.Load(f + n + 1) + Vector.Load(b + n + 3), sum);
                sum = Vector.MultiplyAddEstimate(w2, Vector.Load(f + n + 2) + Vector.Load(b + n + 2), sum);
                sum = Vector.MultiplyAddEstimate(w3, Vector.Load(f + n + 3) + Vector.Load(b + n + 1), sum);
                Vector.MultiplyAddEstimate(w4, Vector.Load(f + n + 4) + Vector.Load(b + n), sum).Store(to + n);
            }
        }
    }
}
