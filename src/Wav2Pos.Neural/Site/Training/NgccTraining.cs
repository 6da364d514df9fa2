using Wav2Pos.Files;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Training;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>
/// Pre-trains NGCC-PHAT to classify the delay of random pairs of microphones. The defaults give its authors' size.
/// </summary>
/// <param name="Data">What it learns from.</param>
public sealed record NgccTraining(TrainingData Data)
{
    private const int MostPerBatch = 1024;

    /// <summary>The width of every layer. The work grows with its square.</summary>
    public int Channels { get; init; } = PaperProtocol.Published.NgccChannels;

    /// <summary>The number of batches.</summary>
    public int Steps { get; init; } = 20_000;

    /// <summary>Pairs per step.</summary>
    public int BatchSize { get; init; } = 32;

    /// <summary>At its peak.</summary>
    public double LearningRate { get; init; } = 1e-3;

    internal bool IsCompact { get; private init; }

    internal NgccPhatConfig Config => IsCompact
        ? new(Channels, CompactNgcc.SincTaps, Dropout: 0, IsCompact: true)
        : new(Channels, Dropout: Math.Min(0.5, Channels / 256.0)); // A narrow network cannot spare half its channels.

    internal Schedule Schedule => new(
        Steps, LearningRate, WeightDecay: 0, WarmUpSteps: Steps / 50, MaxGradientNorm: IsCompact ? 1 : 0, UsesMuon: IsCompact);

    /// <summary>
    /// A narrow network that beats GCC-PHAT after minutes on a CPU. It levels its bands, looks further back in time than
    /// its authors' does, and learns from soft targets.
    /// </summary>
    public static NgccTraining Compact(TrainingData data) =>
        new(data) { IsCompact = true, Channels = 16, Steps = 3000, BatchSize = 30, LearningRate = 0.01 };

    /// <inheritdoc cref="SiteTraining.Run"/>
    public void Run(string modelPath, TrainingOptions? options = null, CancellationToken cancellation = default)
    {
        OutputGuard.Check([modelPath], [Data.Takes?.Name, Data.Sounds.ToString(), Data.Simulation.Microphones?.Origin]);
        if (Config.FindFault() is not null || BatchSize is < 1 or > MostPerBatch)
        {
            throw new InputException(
                $"Cannot train {Channels} channels on batches of {BatchSize}. Give 1 to {MostPerBatch} of each.");
        }

        Schedule.Check();
        Data.Settings();
        options ??= new TrainingOptions();
        var stage = new Stage("ngcc", modelPath, options, options.Start(), cancellation);
        TrainingData data = IsCompact ? Data : Data.AsPublished(stage);
        (Example[] examples, Example[] heldOut) = data.Load(stage);
        using NgccPhat network = new NgccTask(this with { Data = data }, examples, heldOut).Train(stage);
        (network.ToFile() with { Command = options.Command }).Save(modelPath);
        File.Delete(stage.CheckpointPath);
    }
}
