using System.Numerics.Tensors;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Staging;

/// <summary>What one separate recorder took. Its sample n is at OffsetSeconds + n / (16000 (1 + DriftPpm / 1e6)).</summary>
/// <param name="Audio">Nominally at 16 kHz.</param>
/// <param name="OffsetSeconds">When its audio starts, on the first recorder's clock.</param>
/// <param name="DriftPpm">How much faster its clock runs than the first recorder's.</param>
internal sealed record LooseRecording(float[] Audio, double OffsetSeconds, double DriftPpm);

/// <summary>
/// A recorder for each microphone. They are started one by one before the sources sound, and stopped one by one afterwards,
/// so the scene is rendered with a silent margin at both ends. On one clock there are no margins.
/// </summary>
internal sealed class LooseRecorders
{
    private const double MaxStopSeconds = 3;

    /// <summary>The nearest of this many phases is within a thousandth of a sample.</summary>
    private const int Phases = 512, HalfWidth = 32;

    private static readonly Lazy<float[][]> Taps = new(() => FractionalDelay.Bank(HalfWidth, Phases));

    /// <summary>For each recorder: how long it runs before and after the sources, and its drift.</summary>
    private readonly (double BeforeSeconds, double AfterSeconds, double DriftPpm)[] clocks = [];

    public LooseRecorders(SceneSettings settings, int count, Random random)
    {
        if (settings.MaxClockOffsetSeconds == 0 && settings.MaxClockDriftPpm == 0)
        {
            return;
        }

        // Rounded so that the table of clocks is exact, and so that the first recorder starts on a step of the truth.
        double most = settings.MaxClockOffsetSeconds;
        clocks = [.. Enumerable.Range(0, count).Select(_ => (
            Math.Round(random.Uniform(0, most), 6),
            random.Uniform(0, Math.Min(most, MaxStopSeconds)),
            Math.Round(random.Uniform(-1, 1) * settings.MaxClockDriftPpm, 2)))];
        int firstSteps = (int)(clocks[0].BeforeSeconds / Script.StepSeconds);
        clocks[0] = (firstSteps * Script.StepSeconds, clocks[0].AfterSeconds, 0);
        int steps = (int)Math.Ceiling(clocks.Max(clock => clock.BeforeSeconds) / Script.StepSeconds);
        SamplesBefore = steps * Script.StepSamples;
        SamplesAfter = Samples(clocks.Max(clock => clock.AfterSeconds));
        FirstStart = (steps - firstSteps) * Script.StepSamples;
        FirstSpan = FirstStart..^(SamplesAfter - Samples(clocks[0].AfterSeconds));
    }

    /// <summary>The margin before the sources sound.</summary>
    public int SamplesBefore { get; }

    public int SamplesAfter { get; }

    /// <summary>The rendered sample at which the first recorder starts, which is the scene's time zero.</summary>
    public int FirstStart { get; }

    /// <summary>The rendered samples during which the first recorder runs.</summary>
    public Range FirstSpan { get; } = Range.All;

    /// <summary>What each recorder takes of the rendered audio, [microphone][sample]. Nothing on one clock.</summary>
    public LooseRecording[] Record(float[][] audio, CancellationToken cancellation) =>
    [
        .. clocks.Zip(audio, (clock, channel) =>
        {
            cancellation.ThrowIfCancellationRequested();
            double offsetSeconds = Math.Round(clocks[0].BeforeSeconds - clock.BeforeSeconds, 6);
            double start = FirstStart + (offsetSeconds * Acoustics.SampleRate), step = 1 / (1 + (clock.DriftPpm * 1e-6));
            int end = channel.Length - SamplesAfter + Samples(clock.AfterSeconds);
            return new LooseRecording(Resample(channel, start, step, (int)((end - start) / step)), offsetSeconds, clock.DriftPpm);
        }),
    ];

    private static int Samples(double seconds) => (int)(seconds * Acoustics.SampleRate);

    private static float[] Resample(float[] signal, double start, double step, int count)
    {
        float[][] bank = Taps.Value;
        float[] padded = [.. new float[HalfWidth], .. signal, .. new float[HalfWidth + 1]], output = new float[count];
        for (int n = 0; n < count; n++)
        {
            (long sample, long phase) = Math.DivRem((long)Math.Round((start + (n * step)) * Phases), Phases);
            output[n] = TensorPrimitives.Dot(padded.AsSpan((int)sample, bank[phase].Length), bank[phase]);
        }

        return output;
    }
}
