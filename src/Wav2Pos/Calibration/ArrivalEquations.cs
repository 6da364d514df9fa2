using System.Runtime.CompilerServices;

namespace Wav2Pos.Calibration;

/// <summary>What an <see cref="Adjustment"/> fits a rig and a path to: what the channels heard, frame by frame.</summary>
internal interface IObservations
{
    int FrameCount { get; }

    /// <summary>The time of a frame. It rises from frame to frame.</summary>
    double SecondsOf(int frame);

    /// <summary>
    /// Adds what a frame says of the predicted arrivals, and returns their misfit on the scale of a chi-square.
    /// </summary>
    /// <param name="frame">Counts from 0.</param>
    /// <param name="equations">Empty, apart from the prediction.</param>
    /// <param name="reachSamples">How far from the prediction an observation still counts.</param>
    double Compare(int frame, ArrivalEquations equations, double reachSamples);
}

/// <summary>
/// One frame's normal equations in the arrival times of its channels, in samples. They hold only differences, since nobody
/// knows when the sound was emitted. A slot is a place in <see cref="Channels"/>.
/// </summary>
internal sealed class ArrivalEquations(int[] channels)
{
    public int[] Channels => channels;

    /// <summary>[slot].</summary>
    public double[] Predicted { get; } = new double[channels.Length];

    /// <summary>[slot][slot]: the weights of the least-squares problem.</summary>
    public double[][] Stiffness { get; } = [.. channels.Select(_ => new double[channels.Length])];

    /// <summary>[slot]: the weights times the residuals.</summary>
    public double[] Pull { get; } = new double[channels.Length];

    public void Clear()
    {
        Array.Clear(Pull);
        Array.ForEach(Stiffness, Array.Clear);
    }

    /// <summary>Says that the first slot's arrival less the second's was observed so much greater than predicted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void AddDifference(int first, int second, double missSamples, double weight)
    {
        Stiffness[first][first] += weight;
        Stiffness[second][second] += weight;
        Stiffness[first][second] -= weight;
        Stiffness[second][first] -= weight;
        Pull[first] += weight * missSamples;
        Pull[second] -= weight * missSamples;
    }
}
