using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;

namespace Wav2Pos.Frames;

/// <summary>
/// Tells a sound that the microphones share from each one's own noise, however reverberant the sound is: its harmonics
/// and ripples lie at the same frequencies in every channel. One instance per thread.
/// </summary>
/// <param name="microphoneCount">They are the first channels.</param>
/// <param name="windowLength">Samples in a frame with its context.</param>
/// <param name="diffuseAgreement">
/// By frequency in Hz: how much an average pair's ripples agree in diffuse noise, which close microphones share.
/// </param>
internal sealed class SharedSoundTest(int microphoneCount, int windowLength, Func<double, double> diffuseAgreement)
{
    /// <summary>Neighbouring bins are pooled into cells, which evens out each room response's own ripple.</summary>
    private const int BinsPerCell = 4;

    /// <summary>Cells are measured against their neighbours this far on each side, which removes the noise's colour.</summary>
    private const int Neighbours = 8;

    private const int CellsPerBand = 64;

    /// <summary>In standard deviations under independent noise, whose tail is heavier than a Gaussian's.</summary>
    private const double Threshold = 6.5;

    private readonly float[] power = new float[windowLength / 2];
    private readonly float[] level = new float[windowLength / 2 / BinsPerCell];
    private readonly float[] ripple = new float[windowLength / 2 / BinsPerCell];
    private readonly float[] total = new float[windowLength / 2 / BinsPerCell];

    /// <summary>[band]: the same, averaged over each band.</summary>
    private readonly double[] agreements = ByBand(diffuseAgreement, windowLength / 2 / BinsPerCell / CellsPerBand);

    public bool Passes(FrameSpectra frame)
    {
        Array.Clear(total);
        int live = 0;
        for (int channel = 0; channel < microphoneCount; channel++)
        {
            if (frame.Levels[channel] > 0)
            {
                AddRipple(frame.Spectra[channel]);
                live++;
            }
        }

        // Each band's ripple has length 1, so the sum's squared length is the count plus twice all pairs' correlations.
        double best = 0, sum = 0;
        for (int start = 0; start < total.Length && live > 1; start += CellsPerBand)
        {
            double expected = live + (live * (live - 1) * agreements[start / CellsPerBand]);
            double excess = TensorPrimitives.SumOfSquares<float>(total.AsSpan(start, CellsPerBand)) - expected;
            double deviations = excess * Math.Sqrt(CellsPerBand / (2 * expected * (expected - 1)));
            sum += deviations;
            best = Math.Max(best, Math.Max(deviations, sum / Math.Sqrt((start / CellsPerBand) + 1)));
        }

        return best > Threshold;
    }

    private static double[] ByBand(Func<double, double> atHertz, int bands)
    {
        const int Points = 4;
        double hertzPerBand = Acoustics.SampleRate / 2.0 / bands;
        double MeanOf(int band) =>
            Enumerable.Range(0, Points).Average(n => atHertz((band + ((n + 0.5) / Points)) * hertzPerBand));
        return [.. Enumerable.Range(0, bands).Select(MeanOf)];
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddRipple(Spectrum spectrum)
    {
        Array.Clear(power);
        spectrum.AddPowerTo(power);
        for (int cell = 0, bin = 0; cell < level.Length; cell++, bin += BinsPerCell)
        {
            level[cell] = power[bin] + power[bin + 1] + power[bin + 2] + power[bin + 3] + 1e-6f;
        }

        TensorPrimitives.Log(level, level);
        Span<float> inner = ripple.AsSpan(Neighbours..^Neighbours);
        Array.Clear(ripple);
        for (int shift = 0; shift <= 2 * Neighbours; shift++)
        {
            TensorPrimitives.Add(inner, level.AsSpan(shift, inner.Length), inner);
        }

        TensorPrimitives.MultiplyAdd(inner, -1f / ((2 * Neighbours) + 1), level.AsSpan(Neighbours, inner.Length), inner);
        for (int start = 0; start < ripple.Length; start += CellsPerBand)
        {
            Span<float> band = ripple.AsSpan(start, CellsPerBand), sum = total.AsSpan(start, CellsPerBand);
            TensorPrimitives.MultiplyAdd(band, 1 / (TensorPrimitives.Norm(band) + 1e-3f), sum, sum);
        }
    }
}
