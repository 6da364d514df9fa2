using System.Numerics.Tensors;

namespace Wav2Pos.Frames;

/// <summary>
/// Recognises a steady, pure tone. Its delays repeat with its period and the room sets its phases,
/// so whatever peak a method finds is chance, however sharp. A tone's start and end do tell, and pass. One instance per thread.
/// </summary>
internal sealed class ToneTest(int microphoneCount, int windowLength)
{
    private const int LineBins = 5, Stretches = 8;
    private const float PureShare = 0.9f, SteadyShare = 0.2f;

    private readonly float[] power = new float[windowLength / 2];

    public bool IsSteadyTone(FrameSpectra frame) => IsPure(frame) && IsSteady(frame);

    private bool IsPure(FrameSpectra frame)
    {
        Array.Clear(power);
        for (int channel = 0; channel < microphoneCount; channel++)
        {
            frame.Spectra[channel].AddPowerTo(power);
        }

        int line = TensorPrimitives.IndexOfMax(power);
        Range around = Math.Max(0, line - LineBins)..Math.Min(power.Length, line + LineBins + 1);
        return TensorPrimitives.Sum<float>(power.AsSpan(around)) > PureShare * TensorPrimitives.Sum(power);
    }

    private bool IsSteady(FrameSpectra frame)
    {
        (int start, int length) = frame.Frame.Recorded.GetOffsetAndLength(windowLength);
        Span<float> energies = stackalloc float[Stretches];
        for (int channel = 0, each = length / Stretches; channel < microphoneCount; channel++)
        {
            for (int stretch = 0; stretch < Stretches; stretch++)
            {
                ReadOnlySpan<float> samples = frame.Emphasised[channel].AsSpan(start + (stretch * each), each);
                energies[stretch] += TensorPrimitives.SumOfSquares(samples);
            }
        }

        // The outer two may hold a fade.
        return TensorPrimitives.Min<float>(energies[1..^1]) > SteadyShare * TensorPrimitives.Max<float>(energies);
    }
}
