using System.Numerics.Tensors;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Search;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Taking a common signal out of the channels leaves a trace at lag zero, which can pass for a source that is equally far from
/// all microphones. This drops such proposals unless the channels add up as a real source there makes them. One per thread.
/// </summary>
internal sealed class CentreGuard(Rig rig)
{
    /// <summary>The trace is this wide, in samples. An array that is hardly wider has nowhere else to point.</summary>
    private const double ReachSamples = 4, LeastApertureMetres = 0.5;

    /// <summary>The mean correlation of the pairs from which a source at the centre is believed.</summary>
    private const float LeastCorrelation = 0.12f;

    private readonly float[] sum = new float[Frame.Length], centred = new float[Frame.Length];

    public void Apply(FrameSpectra frame, List<Proposal> proposals)
    {
        for (int rank = proposals.Count - 1; rank >= 0 && rig.Shape.ApertureMetres > LeastApertureMetres; rank--)
        {
            if (IsAtCentre(proposals[rank].Position) && MeanCorrelation(frame) < LeastCorrelation)
            {
                proposals.RemoveAt(rank);
            }
        }
    }

    private bool IsAtCentre(Point3 position)
    {
        (double nearest, double furthest) = (double.MaxValue, 0);
        foreach (Point3 microphone in rig.Positions)
        {
            double metres = position.DistanceTo(microphone);
            (nearest, furthest) = (Math.Min(nearest, metres), Math.Max(furthest, metres));
        }

        return (furthest - nearest) * rig.SamplesPerMetre < 2 * ReachSamples;
    }

    /// <summary>The squared length of a sum of unit vectors is their count plus the correlations of all ordered pairs.</summary>
    private float MeanCorrelation(FrameSpectra frame)
    {
        Array.Clear(sum);
        int live = 0;
        for (int microphone = 0; microphone < rig.Positions.Length; microphone++)
        {
            ReadOnlySpan<float> samples = frame.Frame.Centre(microphone);
            TensorPrimitives.Subtract(samples, TensorPrimitives.Sum(samples) / samples.Length, centred);
            if (frame.Levels[microphone] > 0 && TensorPrimitives.Norm(centred) is > 0 and float norm)
            {
                TensorPrimitives.MultiplyAdd(centred, 1 / norm, sum, sum);
                live++;
            }
        }

        return (TensorPrimitives.SumOfSquares<float>(sum) - live) / Math.Max(1, live * (live - 1));
    }
}
