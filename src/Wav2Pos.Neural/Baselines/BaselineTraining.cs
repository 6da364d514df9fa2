using Wav2Pos.Files;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Baselines;

/// <summary>Fits one of the networks that the paper compares with to one array or room.</summary>
/// <param name="Baseline">Which network.</param>
/// <param name="Data">What it learns from.</param>
public sealed record BaselineTraining(Baseline Baseline, TrainingData Data)
{
    private const int CompactSteps = 10_000;

    /// <summary>Its published size and schedule, or a narrow network for a CPU.</summary>
    public SitePreset Preset { get; init; }

    /// <summary>
    /// Train on random subsets of so many microphones: one number for the paper's DI-NN per count, and 5 to 11 for its GNN-M.
    /// </summary>
    public Interval? Subsets { get; init; }

    /// <summary>The number of batches: if null 10,000, or for the paper's preset as many as make 500 epochs.</summary>
    public int? Steps { get; init; }

    /// <inheritdoc cref="SiteTraining.Run"/>
    public void Run(string modelPath, TrainingOptions? options = null, CancellationToken cancellation = default)
    {
        OutputGuard.Check([modelPath], [Data.Takes?.Name, Data.Sounds.ToString(), Data.Simulation.Microphones?.Origin]);
        if (Subsets is var (least, most)
            && (!double.IsInteger(least) || !double.IsInteger(most) || (Baseline == Baseline.DiNn && least != most)))
        {
            throw new InputException(
                $"The subsets cannot be of {Subsets} microphones. Give whole numbers, and for DI-NN only one.");
        }

        var recipe = new BaselineRecipe(Baseline, Preset == SitePreset.Paper, Subsets);
        recipe.ScheduleFor(Steps ?? 1).Check();
        SceneSettings settings = Data.Settings();
        Subsets?.Require("size of the subsets", 2, settings.Microphones?.Count ?? settings.MicrophoneCount.Max);
        options ??= new TrainingOptions();
        var stage = new Stage("baseline", modelPath, options, options.Start(), cancellation);

        TrainingData data = recipe.AsPublished ? Data.AsPublished(stage) : Data;
        (Example[] examples, Example[] heldOut) = data.Load(stage);
        SiteArray? array = Examples.CommonArray([.. examples, .. heldOut]);
        int steps = Steps
            ?? (recipe.AsPublished ? PaperProtocol.Published.StepsFor(examples.Length, recipe.BatchSize) : CompactSteps);
        using BaselineModel model =
            recipe.Train(Examples.Align(examples, array), Examples.Align(heldOut, array), array, steps, stage, data.Describe());
        (model.ToFile() with { Command = options.Command }).Save(modelPath);
        File.Delete(stage.CheckpointPath);
    }
}
