using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;

namespace Wav2Pos.Delays;

/// <summary>GCC-PHAT over a frame's window, in units of its standard deviation for unrelated channels.</summary>
internal sealed class GccPhatModel : DelayModel
{
    internal override IDelayScorer CreateScorer(DelayLayout layout, int channelCount, int windowLength) =>
        new Scorer(layout, channelCount, windowLength);

    private sealed class Scorer(DelayLayout layout, int channelCount, int windowLength) : IDelayScorer
    {
        private const int BandBins = 32;

        /// <summary>A bin 45 dB under a nearby tone holds the taper's leakage, which is alike in all channels: it stays weak.</summary>
        private const float LeakageShare = 3e-5f;

        private readonly float[] bandPowers = new float[windowLength / BandBins];
        private readonly PairCorrelator correlator = new(layout, windowLength);
        private readonly Spectrum[] phases = Spectrum.Many(channelCount, windowLength);

        public void Score(IReadOnlyList<Frame> frames)
        {
            foreach (Frame frame in frames)
            {
                for (int channel = 0; channel < channelCount; channel++)
                {
                    KeepPhase(frame.Spectra[channel], phases[channel]);
                }

                correlator.Correlate(phases, MathF.Sqrt(windowLength), frame.Scores.Values);
                frame.Scores.Centre();
                if (frame.InvertedScores is { } inverted)
                {
                    TensorPrimitives.Negate(frame.Scores.Values, inverted.Values);
                }
            }
        }

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        private void KeepPhase(Spectrum spectrum, Spectrum phase)
        {
            for (int band = 0; band < bandPowers.Length; band++)
            {
                bandPowers[band] = TensorPrimitives.SumOfSquares<float>(spectrum.Re.AsSpan(band * BandBins, BandBins))
                    + TensorPrimitives.SumOfSquares<float>(spectrum.Im.AsSpan(band * BandBins, BandBins));
            }

            for (int k = 0, mask = bandPowers.Length - 1; k < windowLength; k += Vector<float>.Count)
            {
                // The mean power of a bin is about the window's length.
                int band = k / BandBins;
                float nearby = bandPowers[(band - 1) & mask] + bandPowers[band] + bandPowers[(band + 1) & mask];
                var floor = new Vector<float>((Whitener.PowerFloor * windowLength) + (LeakageShare * nearby));
                Vector<float> re = new(spectrum.Re, k), im = new(spectrum.Im, k);
                Vector<float> gain = Vector<float>.One / Vector.SquareRoot((re * re) + (im * im) + floor);
                (re * gain).CopyTo(phase.Re, k);
                (im * gain).CopyTo(phase.Im, k);
            }
        }
    }
}
