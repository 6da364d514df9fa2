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
            // The mean power of a bin is about the window's length.
            var floor = new Vector<float>(Whitener.PowerFloor * windowLength);
            for (int bin = 0; bin < spectrum.Count && bin < phase.Count; bin += Lanes.Count)
            {
                phase[bin] = spectrum[bin].OverRootOf(spectrum[bin].Power + floor);
            }
        }
    }
}
