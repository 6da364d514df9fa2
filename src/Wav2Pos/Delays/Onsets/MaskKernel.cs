using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using Wav2Pos.Dsp;
using Wav2Pos.Kernels;
using Wav2Pos.Models;
using static Wav2Pos.Delays.Onsets.OnsetFeatures;
using static Wav2Pos.Models.OnsetArchitecture;

namespace Wav2Pos.Delays.Onsets;

/// <summary>
/// The onset network's weighing of spectrogram cells for inference, a channel at a time. One instance per thread.
/// </summary>
internal sealed unsafe class MaskKernel
{
    private readonly int steps, bands, bandBins, width;
    private readonly LinearKernel embed, toMasks, direct;
    private readonly LinearKernel[] blocks;
    private readonly Matrix bandBias;

    /// <summary>[step, band, width], in a border of zeros that the convolutions read.</summary>
    private readonly AlignedFloats hidden;

    private readonly int stepStride, border;
    private readonly AlignedFloats update, logits;

    public MaskKernel(OnsetArchitecture architecture, NamedWeights weights, int steps)
    {
        (this.steps, bands, bandBins) = (steps, architecture.Bands, Bins / architecture.Bands);
        width = MatrixProduct.PadColumns(architecture.Width);
        (int mostSteps, int mostBands) = DilationOf(Math.Max(0, architecture.Depth - 1));
        stepStride = (bands + mostBands) * width;
        border = (mostSteps * stepStride) + (mostBands * width);
        hidden = new AlignedFloats((steps * stepStride) + (2 * border));

        int Feature(int input) => (input % PerBin * steps * Bins) + (input / PerBin);
        int Neighbour(int input, (int Steps, int Bands) dilation) => // An input is (channel, 3 steps, 3 bands).
            (input / 9) + (((input / 3 % 3) - 1) * dilation.Steps * stepStride) + (((input % 3) - 1) * dilation.Bands * width);
        (int channels, int inputs, int outputs) = (architecture.Width, PerBin * bandBins, Masks * bandBins);
        embed = new(weights.Read("embed.weight", channels, inputs), channels, offsetOf: Feature);
        direct = new(weights.Read("direct.weight", outputs, inputs), outputs, offsetOf: Feature);
        toMasks = new(weights.Read("toMasks.weight", outputs, channels), outputs, weights.Read("toMasks.bias", outputs));
        LinearKernel Block(int depth) => new(
            weights.Read($"blocks.{depth}.weight", channels, channels, 3, 3),
            channels,
            weights.Read($"blocks.{depth}.bias", channels),
            input => Neighbour(input, DilationOf(depth)));
        blocks = [.. Enumerable.Range(0, architecture.Depth).Select(Block)];
        bandBias = new Matrix(bands, channels);
        for (int band = 0; band < bands; band++)
        {
            weights.Read("bandBias", bands * channels).Slice(band * channels, channels).CopyTo(bandBias[band]);
        }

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
                embed.Run(bands, new Rows(input + (step * Bins), bandBins), bandBias, new Rows(updates[step], width));
            }

            AddRectified(updates, state);
            foreach (LinearKernel convolution in blocks)
            {
                for (int step = 0; step < steps; step++)
                {
                    convolution.Run(bands, new Rows(state[step], width), new Rows(updates[step], width));
                }

                AddRectified(updates, state);
            }

            Rows byBand = new(logits.Start, toMasks.Outputs);
            for (int step = 0; step < steps; step++)
            {
                toMasks.Run(bands, new Rows(state[step], width), byBand);
                direct.Run(bands, new Rows(input + (step * Bins), bandBins), byBand, byBand);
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
