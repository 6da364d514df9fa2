using System.Numerics.Tensors;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Taking a common signal out of the channels leaves a trace at lag zero, which can pass for a source that is equally far from
/// all microphones. A real source there makes the channels add up, and the trace does not. One instance per thread.
/// </summary>
internal sealed class CentreTest(Rig rig)
{
    /// <summary>A smaller array has little else than lag zero to go by.</summary>
    private const double LeastApertureMetres = 0.5;

    /// <summary>The mean correlation of the pairs from which a source at the centre is believed.</summary>
    private const float LeastCorrelation = 0.12f;

    private readonly float[] sum = new float[rig.WindowLength];

    public bool IsOnlyATrace(FrameSpectra frame) =>
        rig.Shape.ApertureMetres > LeastApertureMetres && MeanCorrelation(frame) < LeastCorrelation;

    /// <summary>The power of a sum of signals at an RMS of 1 is their count plus the correlations of all ordered pairs.</summary>
    private float MeanCorrelation(FrameSpectra frame)
    {
        Array.Clear(sum);
        int live = 0;
        for (int microphone = 0; microphone < rig.Positions.Length; microphone++)
        {
            TensorPrimitives.Add(sum, frame.Emphasised[microphone], sum);
            live += frame.Levels[microphone] > 0 ? 1 : 0;
        }

        return ((TensorPrimitives.SumOfSquares<float>(sum) / sum.Length) - live) / Math.Max(1, live * (live - 1));
    }
}
