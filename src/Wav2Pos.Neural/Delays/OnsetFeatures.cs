using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;

namespace Wav2Pos.Neural.Delays;

/// <summary>Whitens a frame and takes the short-time spectra that the onset network reads. One instance per thread.</summary>
internal sealed class OnsetFeatures(int windowLength)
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
    private readonly float[] whiteLevel = new float[StepCount(windowLength) * Bins];
    private readonly float[] plainLevel = new float[StepCount(windowLength) * Bins];
    private readonly float[] meanLevel = new float[Bins];

    public int Steps { get; } = StepCount(windowLength);

    public int FeatureLength => Steps * Bins * PerBin;

    public int PhaseLength => Steps * Bins * 2;

    /// <param name="frame">An analysed frame.</param>
    /// <param name="features">[channel, step, bin, <see cref="PerBin"/>].</param>
    /// <param name="phases">[channel, step, (real, imaginary), bin]: the whitened spectra at magnitude 1.</param>
    public void Extract(Frame frame, Span<float> features, Span<float> phases)
    {
        for (int channel = 0; channel < frame.Samples.Length; channel++)
        {
            if (channel % 2 == 0)
            {
                whitener.Whiten(frame.Spectra[channel], frame.Spectra[channel + 1], whitened[0], whitened[1]);
            }

            if (frame.Levels[channel] == 0)
            {
                Array.Clear(whitened[channel % 2]);
            }

            Transform(whitened[channel % 2], frame.Emphasised[channel], phases.Slice(channel * PhaseLength, PhaseLength));
            Interleave(features.Slice(channel * FeatureLength, FeatureLength));
        }
    }

    private static int StepCount(int windowLength) => (windowLength / StftHop) - 1;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Transform(float[] whiteSignal, float[] plainSignal, Span<float> phases)
    {
        var floor = new Vector<float>(PowerFloor);
        Array.Clear(meanLevel);
        for (int step = 0; step < Steps; step++)
        {
            TensorPrimitives.Multiply(whiteSignal.AsSpan(step * StftHop, StftLength), taper, fft.First);
            TensorPrimitives.Multiply(plainSignal.AsSpan(step * StftHop, StftLength), taper, fft.Second);
            fft.Forward(white, plain);
            for (int bin = 0; bin < Bins; bin += Vector<float>.Count)
            {
                Vector<float> re = new(white.Re, bin), im = new(white.Im, bin), power = (re * re) + (im * im) + floor;
                Vector<float> gain = Vector<float>.One / Vector.SquareRoot(power);
                (re * gain).CopyTo(phases[((2 * step * Bins) + bin)..]);
                (im * gain).CopyTo(phases[((((2 * step) + 1) * Bins) + bin)..]);
                (FastMath.Log(power) * 0.5f).CopyTo(whiteLevel, (step * Bins) + bin);

                (re, im) = (new(plain.Re, bin), new(plain.Im, bin));
                Vector<float> level = FastMath.Log((re * re) + (im * im) + floor) * 0.5f;
                level.CopyTo(plainLevel, (step * Bins) + bin);
                (new Vector<float>(meanLevel, bin) + (level * (1f / Steps))).CopyTo(meanLevel, bin);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Interleave(Span<float> features)
    {
        for (int cell = 0; cell < whiteLevel.Length; cell++)
        {
            float mean = meanLevel[cell & (Bins - 1)];
            Span<float> slot = features.Slice(cell * PerBin, PerBin);
            slot[0] = whiteLevel[cell];
            slot[1] = plainLevel[cell] - mean;
            slot[2] = 0.5f * mean;
        }
    }
}
