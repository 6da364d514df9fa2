using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;

namespace Wav2Pos.Delays.Onsets;

/// <summary>Whitens a frame and takes the short-time spectra that the onset network reads. One instance per thread.</summary>
internal sealed unsafe class OnsetFeatures(int windowLength)
{
    public const int StftLength = 256;
    public const int StftHop = StftLength / 2;

    /// <summary>The Nyquist bin is left out.</summary>
    public const int Bins = StftLength / 2;

    /// <summary>Log magnitudes: of the whitened signal, of the plain one less its mean per bin, and that mean.</summary>
    public const int PerBin = 3;

    private const float PowerFloor = 1e-5f;

    private readonly Whitener whitener = new(windowLength);
    private readonly TwinFft fft = new(StftLength);
    private readonly float[] taper = Array.ConvertAll(Taper.Sine(StftLength), weight => weight / MathF.Sqrt(StftHop));
    private readonly float[][] whitened = [new float[windowLength], new float[windowLength]];
    private readonly Spectrum white = new(StftLength);
    private readonly Spectrum plain = new(StftLength);

    public int Steps { get; } = (windowLength / StftHop) - 1;

    public int FeatureLength => Steps * Bins * PerBin;

    public int PhaseLength => Steps * Bins * 2;

    /// <summary>Every channel of an analysed frame, one after the other.</summary>
    public void Extract(FrameSpectra frame, Span<float> features, Span<float> phases)
    {
        for (int channel = 0; channel < frame.Levels.Length; channel++)
        {
            Extract(frame, channel, features[(channel * FeatureLength)..], phases[(channel * PhaseLength)..]);
        }
    }

    /// <param name="frame">An analysed frame.</param>
    /// <param name="channel">Go through them in order, since two are whitened at once.</param>
    /// <param name="features">[<see cref="PerBin"/>, step, bin].</param>
    /// <param name="phases">[step, (real, imaginary), bin]: the whitened spectra at magnitude 1.</param>
    public void Extract(FrameSpectra frame, int channel, Span<float> features, Span<float> phases)
    {
        if (channel % 2 == 0)
        {
            whitener.Whiten(frame.Spectra[channel], frame.Spectra[channel + 1], whitened[0], whitened[1]);
        }

        if (frame.Levels[channel] == 0)
        {
            Array.Clear(whitened[channel % 2]);
        }

        fixed (float* levels = features[..FeatureLength], angles = phases[..PhaseLength])
        {
            Transform(whitened[channel % 2], frame.Emphasised[channel], levels, levels + (Steps * Bins), angles);
            SplitOffMean(levels + (Steps * Bins), levels + (2 * Steps * Bins));
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transform(float[] whiteSignal, float[] plainSignal, float* whiteLevel, float* plainLevel, float* phases)
    {
        var floor = new Vector<float>(PowerFloor);
        for (int step = 0; step < Steps; step++, whiteLevel += Bins, plainLevel += Bins, phases += 2 * Bins)
        {
            fft.Forward(whiteSignal.AsSpan(step * StftHop), plainSignal.AsSpan(step * StftHop), taper, white, plain);
            Signal phase = new(phases, phases + Bins);
            for (int bin = 0; bin < Bins; bin += Lanes.Count)
            {
                Vector<float> power = white[bin].Power + floor;
                phase[bin] = white[bin].OverRootOf(power);
                (FastMath.Log(power) * 0.5f).Store(whiteLevel + bin);
                (FastMath.Log(plain[bin].Power + floor) * 0.5f).Store(plainLevel + bin);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void SplitOffMean(float* plainLevel, float* meanLevel)
    {
        for (int bin = 0, cells = Steps * Bins; bin < Bins; bin += Vector<float>.Count)
        {
            Vector<float> mean = default;
            for (int cell = bin; cell < cells; cell += Bins)
            {
                mean += Vector.Load(plainLevel + cell);
            }

            mean /= Steps;
            for (int cell = bin; cell < cells; cell += Bins)
            {
                (Vector.Load(plainLevel + cell) - mean).Store(plainLevel + cell);
                (mean * 0.5f).Store(meanLevel + cell);
            }
        }
    }
}
