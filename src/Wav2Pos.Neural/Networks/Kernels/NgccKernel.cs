using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Kernels;

namespace Wav2Pos.Neural.Networks.Kernels;

/// <summary>The frozen layers of an <see cref="NgccPhat"/>, with their norms folded in. Threads may share them.</summary>
/// <param name="Config">Their shape, without padding.</param>
/// <param name="BandScales">[channel]: of the norm after the band-pass filters.</param>
/// <param name="BandShifts">[channel]: what that norm then adds.</param>
/// <param name="Backbone">After that norm.</param>
/// <param name="Head">Along the lags.</param>
/// <param name="LogitTaps">[tap, padded channel].</param>
/// <param name="LogitBias">Added to every logit.</param>
internal sealed record NgccLayers(
    NgccPhatConfig Config,
    float[] BandScales,
    float[] BandShifts,
    TiledConvolution[] Backbone,
    TiledConvolution[] Head,
    AlignedFloats LogitTaps,
    float LogitBias);

/// <summary>
/// <see cref="NgccPhat"/> for inference on a CPU: a row or a pair at a time, with channels last in memory. One instance per
/// thread.
/// </summary>
internal sealed unsafe class NgccKernel
{
    /// <summary>Steps before and after a signal, for the taps and for tiles that overshoot.</summary>
    private const int Margin = 2 * TiledConvolution.Tile;

    private readonly NgccLayers layers;
    private readonly int channels, width;
    private readonly TwinFft fft, bandFft;
    private readonly Spectrum[] products, bands, heard, filtered;
    private readonly float[] fade;
    private readonly AlignedFloats signals, scratch;

    /// <summary>[row][channel].</summary>
    private readonly List<Spectrum[]> spectra = [];

    private readonly Rows correlations;
    private Rows current, next;

    /// <param name="layers">The weights.</param>
    /// <param name="responses">[channel, N]: of the band-pass filters. N <see cref="Fits"/>.</param>
    public NgccKernel(NgccLayers layers, float[][] responses)
    {
        int length = responses[0].Length;
        channels = layers.Config.Channels;
        bandFft = new TwinFft(length);
        fade = layers.Config.IsCompact ? Taper.Tukey(length, CompactNgcc.ChannelFadeShare) : [.. Enumerable.Repeat(1f, length)];
        (bands, heard) = (Spectrum.Many(channels + 1, length), Spectrum.Many(2, length));
        filtered = Spectrum.Many(2, length);
        bandFft.ForwardAll(responses, start: 0, [.. Enumerable.Repeat(1f / length, length)], bands);

        (this.layers, Length, width) = (layers, length, MatrixProduct.PadColumns(channels));
        int fftLength = layers.Config.FftLength(length);
        (fft, products) = (new TwinFft(fftLength), Spectrum.Many(2, fftLength));
        int steps = (2 * length) + (2 * Margin);
        (signals, scratch) = (new AlignedFloats(3 * steps * width), TiledConvolution.Scratch(width));
        var all = new Rows(signals.Start, width);
        (current, next, correlations) = (all.From(Margin, 0), all.From(steps + Margin, 0), all.From(2 * steps, 0));
    }

    public int Length { get; }

    public static bool Fits(long length) => BitOperations.IsPow2(length) && length >= Fft.MinLength;

    /// <summary>Runs the backbone on a row, and keeps the spectra of its channels.</summary>
    /// <param name="row">From 0, in order.</param>
    /// <param name="audio">[N].</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Hear(int row, ReadOnlySpan<float> audio)
    {
        SplitIntoBands(audio);
        foreach ((int depth, TiledConvolution layer) in layers.Backbone.Index())
        {
            Leak(Length);
            int spacing = layers.Config.TapSpacing(depth);
            if (spacing > 1)
            {
                ConvolveBack(layer, spacing);
            }
            else
            {
                ConvolveAround(layer);
            }
        }

        if (row == spectra.Count)
        {
            spectra.Add(Spectrum.Many(channels + (channels % 2), fft.First.Length));
        }

        Span<float> first = fft.First, second = fft.Second;
        for (int channel = 0; channel < channels; channel += 2)
        {
            for (int n = 0; n < Length; n++)
            {
                (first[n], second[n]) = (fade[n] * current[n][channel], fade[n] * current[n][channel + 1]);
            }

            first[Length..].Clear();
            second[Length..].Clear();
            fft.Forward(spectra[row][channel], spectra[row][channel + 1]);
        }
    }

    /// <summary>GCC-PHAT of two rows that have been heard, channel by channel, at lags from -τ to τ.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Correlate(int firstRow, int secondRow, int maxDelay)
    {
        ArgumentOutOfRangeException.ThrowIfGreaterThanOrEqual((uint)maxDelay, (uint)Length);
        ReadOnlySpan<float> first = fft.First, second = fft.Second;
        for (int channel = 0; channel < channels; channel += 2)
        {
            Whiten(spectra[firstRow][channel], spectra[secondRow][channel], products[0]);
            Whiten(spectra[firstRow][channel + 1], spectra[secondRow][channel + 1], products[1]);
            fft.Inverse(products[0], products[1]);
            for (int lag = -maxDelay; lag <= maxDelay; lag++)
            {
                float* to = correlations[lag + maxDelay] + channel;
                (to[0], to[1]) = (first[lag & (first.Length - 1)], second[lag & (first.Length - 1)]);
            }
        }
    }

    /// <summary>Runs the head on the pair that was last correlated, or on its reverse.</summary>
    public void Score(bool isReversed, Span<float> logits)
    {
        int lags = logits.Length;
        for (int lag = 0; lag < lags; lag++)
        {
            Steps(correlations, isReversed ? lags - 1 - lag : lag, 1).CopyTo(Steps(current, lag, 1));
        }

        ClearMargins(lags);
        foreach (TiledConvolution layer in layers.Head)
        {
            Convolve(layer, lags);
            Leak(lags);
            ClearMargins(lags);
        }

        for (int lag = 0, taps = layers.LogitTaps.Length / width; lag < lags; lag++)
        {
            logits[lag] = layers.LogitBias + TensorPrimitives.Dot(Steps(current, lag - (taps / 2), taps), layers.LogitTaps.Span);
        }
    }

    private Span<float> Steps(Rows signal, int first, int count) => new(signal[first], count * width);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SplitIntoBands(ReadOnlySpan<float> audio)
    {
        Span<float> first = bandFft.First, second = bandFft.Second;
        audio.CopyTo(first);
        second.Clear();
        bandFft.Forward(heard[0], heard[1]);
        Steps(current, 0, Length).Clear();
        for (int channel = 0; channel < channels; channel += 2)
        {
            // The filters are symmetric, so the conjugate changes nothing.
            for (int bin = 0; bin < heard[0].Count; bin += Lanes.Count)
            {
                filtered[0][bin] = heard[0][bin].TimesConjugate(bands[channel][bin]);
                filtered[1][bin] = heard[0][bin].TimesConjugate(bands[channel + 1][bin]);
            }

            bandFft.Inverse(filtered[0], filtered[1]);
            StoreBand(channel, first);
            if (channel + 1 < channels)
            {
                StoreBand(channel + 1, second);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void StoreBand(int channel, ReadOnlySpan<float> band)
    {
        float power = layers.Config.IsCompact ? (TensorPrimitives.SumOfSquares(band) / Length) + CompactNgcc.BandPowerFloor : 1;
        float scale = layers.BandScales[channel] / MathF.Sqrt(power), shift = layers.BandShifts[channel];
        for (int n = 0; n < Length; n++)
        {
            current[n][channel] = (scale * band[n]) + shift;
        }
    }

    private void ConvolveAround(TiledConvolution layer)
    {
        Steps(current, Length - Margin, Margin).CopyTo(Steps(current, -Margin, Margin));
        Steps(current, 0, Margin).CopyTo(Steps(current, Length, Margin));
        Convolve(layer, Length);
    }

    /// <summary>
    /// Steps that are a spacing apart form a strand, on which the taps are adjacent. So the strands are laid end to end, each
    /// after its own past, and convolved as one signal.
    /// </summary>
    private void ConvolveBack(TiledConvolution layer, int spacing)
    {
        int past = layer.Taps - 1;
        LayOutStrands(spacing, past);
        layer.Run(next, current, steps: Length + ((spacing - 1) * past), scratch);
        GatherStrands(spacing, past);
        (current, next) = (next, current);
    }

    /// <summary>From the current signal to the next. All pasts together are shorter than a frame, and it holds two.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void LayOutStrands(int spacing, int past)
    {
        int place = 0;
        for (int strand = 0; strand < spacing; strand++)
        {
            for (int n = strand - (past * spacing); n < Length; n += spacing)
            {
                Steps(current, n < 0 ? n + Length : n, 1).CopyTo(Steps(next, place++, 1));
            }
        }

        Steps(next, place, Margin).Clear();
    }

    /// <summary>From the current signal to the next, without the outputs that straddle two strands.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void GatherStrands(int spacing, int past)
    {
        int place = 0;
        for (int strand = 0; strand < spacing; strand++)
        {
            for (int n = strand; n < Length; n += spacing)
            {
                Steps(current, place++, 1).CopyTo(Steps(next, n, 1));
            }

            place += past;
        }
    }

    private void ClearMargins(int steps)
    {
        Steps(current, -Margin, Margin).Clear();
        Steps(current, steps, Margin).Clear();
    }

    private void Convolve(TiledConvolution layer, int steps)
    {
        layer.Run(current.From(-(layer.Taps / 2), 0), next, steps, scratch);
        (current, next) = (next, current);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Leak(int steps)
    {
        for (float* at = current[0], end = current[steps]; at < end; at += Vector<float>.Count)
        {
            Vector.MaxNative(Vector.Load(at), Vector.Load(at) * (float)NgccPhat.LeakySlope).Store(at);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Whiten(Spectrum x, Spectrum y, Spectrum product)
    {
        Vector<float> floor = new(layers.Config.PhatFloor()), scale = new(1f / fft.First.Length);
        for (int bin = 0; bin < product.Count; bin += Lanes.Count)
        {
            Lanes cross = x[bin].TimesConjugate(y[bin]);
            product[bin] = cross * (scale / (Vector.SquareRoot(cross.Power) + floor));
        }
    }
}
