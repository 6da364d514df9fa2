using Wav2Pos.Neural.Site.Training;

namespace Wav2Pos.Neural.Experiments;

/// <summary>How much data and training a <see cref="Reproduction"/> gets.</summary>
public enum ReproductionScale
{
    /// <summary>Two steps per network: it shows that everything runs, and its figures mean nothing.</summary>
    Tiny,

    /// <summary>Compact networks, about an hour of one core in all.</summary>
    Small,

    /// <summary>The same with more training and twice the data, about three hours of one core.</summary>
    Medium,

    /// <summary>The published networks and 500 epochs. It needs a GPU, and for weeks.</summary>
    Paper,
}

/// <summary>The sizes behind a <see cref="ReproductionScale"/>.</summary>
/// <param name="TakeSeconds">The length of each take of the stand-in for LuViRA.</param>
/// <param name="FaceExamples">Training frames in the six-face simulation.</param>
/// <param name="FaceTests">Its test scenes at each noise level and reverberation time.</param>
/// <param name="NgccChannels">The width of NGCC-PHAT.</param>
internal sealed record Scale(double TakeSeconds, int FaceExamples, int FaceTests, int NgccChannels)
{
    /// <summary>The CPU time that every network trains for, if that is what limits it.</summary>
    public double? TrainingSeconds { get; init; }

    /// <summary>Or else its steps. With neither, the paper's 500 epochs.</summary>
    public int? Steps { get; init; }

    public bool AsPublished => TrainingSeconds is null && Steps is null;

    /// <summary>Whether to train as version 0.1 did, so that its checkpoints resume and its tables stay of one kind.</summary>
    public bool HasFirstRecipes { get; init; }

    /// <summary>The width that NGCC-PHAT had in that version.</summary>
    private int FirstNgccChannels { get; init; } = NgccChannels;

    public SiteRecipe Site => AsPublished ? SiteRecipe.Paper : HasFirstRecipes ? SiteRecipe.Compact : SiteRecipe.PaperCpu;

    public NgccTraining Ngcc => this switch
    {
        { AsPublished: true } => new(new TrainingData()) { Channels = NgccChannels },
        { HasFirstRecipes: true } =>
            new(new TrainingData()) { Channels = FirstNgccChannels, BatchSize = 16, LearningRate = 5e-3 },
        _ => NgccTraining.Compact(new TrainingData()) with { Channels = NgccChannels },
    };

    private static PaperProtocol Paper => PaperProtocol.Published;

    public static Scale Of(ReproductionScale scale) => scale switch
    {
        ReproductionScale.Tiny => new(TakeSeconds: 0.5, FaceExamples: 12, FaceTests: 1, NgccChannels: 1) { Steps = 2 },
        ReproductionScale.Small => new(TakeSeconds: 40, FaceExamples: 5000, FaceTests: 50, NgccChannels: 16)
        {
            TrainingSeconds = 70,
            FirstNgccChannels = 8,
        },
        ReproductionScale.Medium =>
            new(TakeSeconds: 80, FaceExamples: 10_000, FaceTests: 100, NgccChannels: 16) { TrainingSeconds = 240 },
        ReproductionScale.Paper => new(
            TakeSeconds: 60, Paper.SimulatedFrames.Training, Paper.SimulatedFrames.Test, Paper.NgccChannels),
        _ => throw new ArgumentOutOfRangeException(nameof(scale)),
    };
}
