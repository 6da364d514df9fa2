using System.Numerics.Tensors;
using Wav2Pos.Audio;
using Wav2Pos.Dsp;

namespace Wav2Pos.Evaluation.Layouts;

/// <summary>When a source sounds, for a truth that gives only positions: within 20 dB of its loud moments, over 100 ms.</summary>
internal sealed class Activity
{
    public const double StepSeconds = 0.02;
    private const int StepSamples = (int)(StepSeconds * Acoustics.SampleRate);
    private const int StepsEachSide = 2;
    private const double LeastShare = 0.01;

    private readonly bool[] isActive;

    public Activity(Func<Recording> open)
    {
        using Recording audio = open();
        float[][] block = [.. audio.ChannelOrigins.Select(_ => new float[StepSamples])];
        List<double> powers = [];
        while (audio.Read(block, 0, StepSamples) == StepSamples)
        {
            powers.Add(Statistics.Quantile(block.Select(samples => Math.Pow(TensorPrimitives.StdDev<float>(samples), 2)), 0.5));
        }

        double[] smooth = [.. powers.Select((_, step) =>
            powers[Math.Max(0, step - StepsEachSide)..Math.Min(powers.Count, step + StepsEachSide + 1)].Average())];

        // A quantile, since one knock on the loudspeaker would otherwise silence the take.
        double least = LeastShare * Statistics.Quantile(smooth, 0.99);
        isActive = [.. smooth.Select(power => power > least)];
    }

    public int StepCount => isActive.Length;

    /// <summary>False beyond the audio's ends.</summary>
    public bool At(double seconds) => seconds >= 0 && seconds / StepSeconds < StepCount && isActive[(int)(seconds / StepSeconds)];
}
