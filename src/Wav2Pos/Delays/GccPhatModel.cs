using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Delays;

/// <summary>GCC-PHAT over a frame's window, in units of its standard deviation for unrelated channels.</summary>
internal sealed class GccPhatModel : DelayModel
{
    internal override IDelayScorer CreateScorer(DelayLayout layout, int channelCount, int windowLength) =>
        new GccPhatScorer(layout, channelCount, windowLength);
}

/// <summary>One thread's working copy of <see cref="GccPhatModel"/>.</summary>
internal sealed class GccPhatScorer(DelayLayout layout, int channelCount, int windowLength) : IDelayScorer, IPolarityScorer
{
    private readonly PairCorrelator correlator = new(layout, windowLength);
    private readonly Spectrum[] phases = Spectrum.Many(channelCount, windowLength);

    /// <summary>The phase transform of a spectrum whose signal has an RMS of 1, and so this mean power in a bin.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void KeepPhase(Spectrum spectrum, float meanPower, Spectrum phase)
    {
        var floor = new Vector<float>(Whitener.PowerFloor * meanPower);
        for (int bin = 0; bin < spectrum.Count && bin < phase.Count; bin += Lanes.Count)
        {
            phase[bin] = spectrum[bin].OverRootOf(spectrum[bin].Power + floor);
        }
    }

    public void Score(FrameSpectra frame, DelayScores scores) => Score(frame.Spectra, scores);

    public void Score(FrameSpectra frame, DelayScores asWired, DelayScores inverted)
    {
        Score(frame.Spectra, asWired);
        TensorPrimitives.Negate(asWired.Values, inverted.Values);
    }

    public void Score(Spectrum[] spectra, DelayScores scores)
    {
        for (int channel = 0; channel < channelCount; channel++)
        {
            KeepPhase(spectra[channel], windowLength, phases[channel]);
        }

        correlator.Correlate(phases, MathF.Sqrt(windowLength), scores.Values);
        scores.Centre();
    }
}
