using Wav2Pos.Frames;
using Wav2Pos.Models;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>
/// How the paper trains and tests wav2pos, from its text and its authors' code. <c>train --preset paper</c> and
/// <c>reproduce --scale paper</c> both read it from here. docs/training.md lists what still differs.
/// </summary>
internal sealed record PaperProtocol
{
    public static PaperProtocol Published { get; } = new();

    /// <summary>Width 256 and 4 + 4 blocks, on frames of 2048 samples.</summary>
    public Wav2PosConfig Autoencoder { get; } = new();

    public int NgccChannels { get; } = 128;

    public int Epochs { get; } = 500;

    public int BatchSize { get; } = 256;

    /// <summary>AdamW, whose gradients are not clipped. The steps follow from the epochs.</summary>
    public Schedule Optimiser { get; } = new(Steps: 1, LearningRate: 5e-4, WeightDecay: 0.1, MaxGradientNorm: 0);

    /// <summary>That of wav2pos-M. The paper's plain wav2pos has fixed masking.</summary>
    public Masking Masking { get; } = Masking.Random;

    public Jitter Jitter { get; } = new(ShiftSeconds: 0.05, SnrDb: new Interval(0, 30), NoiseSlope: new Interval(-2, 2));

    /// <summary>Frames do not overlap.</summary>
    public int FrameHop { get; } = Frame.Length;

    /// <summary>LuViRA's takes by split. Each split tests on its two, and trains on the six others.</summary>
    public IReadOnlyList<string[]> Splits { get; } =
        [.. Enumerable.Range(1, 4).Select(split => new[] { $"music{split}", $"speech{split}" })];

    /// <summary>The split of the paper's tables, counted from 1.</summary>
    public int MainSplit { get; } = 3;

    /// <summary>Training frames and test scenes of the six-face simulation.</summary>
    public (int Training, int Test) SimulatedFrames { get; } = (20_000, 2000);

    /// <summary>The batches that make up all the epochs.</summary>
    public int StepsFor(int examples, int batchSize) => (int)Math.Ceiling((double)Epochs * examples / batchSize);
}
