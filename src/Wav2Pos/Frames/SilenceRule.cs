using System.Numerics.Tensors;

namespace Wav2Pos.Frames;

/// <summary>Calls a frame silent when it lies far under the recent peak, which no gain changes. Sees frames in order.</summary>
internal sealed class SilenceRule(int microphoneCount)
{
    private const double RangeDecibels = 45;

    /// <summary>How fast a peak is forgotten, so that a slammed door does not hide the talk after it.</summary>
    private const double ReleaseDecibelsPerSecond = 10;

    private readonly float[] levels = new float[microphoneCount];
    private double peak = double.NegativeInfinity;

    public bool IsSilent(Frame frame)
    {
        for (int channel = 0; channel < levels.Length; channel++)
        {
            ReadOnlySpan<float> samples = frame.Centre(channel);
            levels[channel] = TensorPrimitives.Distance(samples[1..], samples[..^1]);
        }

        double level = 20 * Math.Log10(LiveLevel.Of(levels));
        peak = Math.Max(level, peak - (ReleaseDecibelsPerSecond * Frame.HopSeconds));
        return level <= peak - RangeDecibels;
    }
}
