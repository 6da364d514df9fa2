using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Wav2Pos.Dsp;
using Wav2Pos.Neural.Delays;
using static Wav2Pos.Neural.Delays.OnsetFeatures;
using static Wav2Pos.Neural.Delays.OnsetNetwork;

namespace Wav2Pos.Neural.Kernels;

/// <summary>
/// <see cref="OnsetNetwork.Weigh"/> for inference, a channel at a time. At this size libtorch spends as long on allocating
/// and reordering as on multiplying. One instance per thread.
/// </summary>
internal sealed unsafe class MaskKernel
{
    private readonly int steps, bands, bandBins, width;
    private readonly LinearKernel embed, toMasks, direct;
    private readonly (LinearKernel Convolution, AlignedFloats Bias)[] blocks;
    private readonly AlignedFloats bandBias, maskBias;

    /// <summary>[step, band, width], in a border of zeros that the convolutions read.</summary>
    private readonly AlignedFloats hidden;

    private readonly int stepStride, border;
    private readonly AlignedFloats update, logits;

    public MaskKernel(OnsetNetwork network, int steps)
    {
        (this.steps, bands, bandBins) = (steps, network.Architecture.Bands, Bins / network.Architecture.Bands);
        width = MatrixProduct.PadColumns(network.Architecture.Width);
        (int mostSteps, int mostBands) = DilationOf(Math.Max(0, network.Blocks.Count - 1));
        stepStride = (bands + mostBands) * width;
        border = (mostSteps * stepStride) + (mostBands * width);
        hidden = new AlignedFloats((steps * stepStride) + (2 * border));

        int Feature(int input) => (input % PerBin * steps * Bins) + (input / PerBin);
        int Neighbour(int input, (int Steps, int Bands) dilation) => // An input is (channel, 3 steps, 3 bands).
            (input / 9) + (((input / 3 % 3) - 1) * dilation.Steps * stepStride) + (((input % 3) - 1) * dilation.Bands * width);
        (embed, direct) = (new(network.Embed.weight, Feature), new(network.Direct.weight, Feature));
        toMasks = new LinearKernel(network.ToMasks.weight, input => input);
        blocks =
        [
            .. network.Blocks.Select((block, depth) =>
                (new LinearKernel(block.weight, input => Neighbour(input, DilationOf(depth))), LinearKernel.Padded(block.bias!))),
        ];
        using var scope = TorchSharp.torch.NewDisposeScope();
        (bandBias, maskBias) = (LinearKernel.Padded(network.BandBias), LinearKernel.Padded(network.ToMasks.bias!));
        (update, logits) = (new(steps * bands * width), new(bands * toMasks.Outputs));
    }

    /// <param name="features">[feature, step, bin].</param>
    /// <param name="weights">[step, mask, bin].</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Run(ReadOnlySpan<float> features, Span<float> weights)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(features.Length, PerBin * steps * Bins);
        ArgumentOutOfRangeException.ThrowIfNotEqual(weights.Length, steps * Masks * Bins);
        Rows state = new(hidden.Start + border, stepStride), updates = new(update.Start, bands * width);
        fixed (float* input = features, output = weights)
        {
            for (int step = 0; step < steps; step++)
            {
                new Span<float>(state[step], bands * width).Clear();
                embed.Run(bands, new Rows(input + (step * Bins), bandBins), new Rows(bandBias.Start, width), updates[step]);
            }

            AddRectified(updates, state);
            foreach ((LinearKernel convolution, AlignedFloats bias) in blocks)
            {
                for (int step = 0; step < steps; step++)
                {
                    convolution.Run(bands, new Rows(state[step], width), new Rows(bias.Start, 0), updates[step]);
                }

                AddRectified(updates, state);
            }

            Rows byBand = new(logits.Start, toMasks.Outputs);
            for (int step = 0; step < steps; step++)
            {
                toMasks.Run(bands, new Rows(state[step], width), new Rows(maskBias.Start, 0), byBand.Start);
                direct.Run(bands, new Rows(input + (step * Bins), bandBins), byBand, byBand.Start);
                WriteMasks(byBand, output + (step * Masks * Bins));
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRectified(Rows updates, Rows state)
    {
        for (int step = 0; step < steps; step++)
        {
            for (float* from = updates[step], to = state[step], end = updates[step + 1]; from < end;)
            {
                (Vector.Load(to) + Vector.MaxNative(Vector.Load(from), Vector<float>.Zero)).Store(to);
                from += Vector<float>.Count;
                to += Vector<float>.Count;
            }
        }
    }

    /// <summary>From logits [band, mask, bin of the band] to weights [mask, bin]. A band has at least four bins.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void WriteMasks(Rows byBand, float* masks)
    {
        for (int band = 0, count = bandBins; band < bands; band++)
        {
            float* from = byBand[band], to = masks + (band * count);
            for (int bin = 0; bin < count; bin += Vector128<float>.Count)
            {
                Vector128.Load(from + bin).Store(to + bin);
                Vector128.Load(from + count + bin).Store(to + Bins + bin);
            }
        }

        for (int cell = 0; cell < Masks * Bins; cell += Vector<float>.Count)
        {
            FastMath.Sigmoid(Vector.Load(masks + cell)).Store(masks + cell);
        }
    }
}
