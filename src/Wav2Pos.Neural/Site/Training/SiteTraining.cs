using Wav2Pos.Delays;
using Wav2Pos.Delays.Onsets;
using Wav2Pos.Files;
using Wav2Pos.Models;
using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Training;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>A size of site model, with the way to train it.</summary>
public enum SitePreset
{
    /// <summary>A small network on softened delay features, which a CPU trains in minutes.</summary>
    Compact,

    /// <summary>The paper's network, data augmentation, loss and schedule. It needs a GPU.</summary>
    Paper,

    /// <summary>The paper's layers and masking on an NGCC-PHAT, at a size that a CPU trains.</summary>
    PaperCpu,

    /// <summary>The same for one room, with audio tokens that tell its microphones apart in place of denoising.</summary>
    PaperRoom,
}

/// <summary>Fits the paper's network to one array or room. Settings that are null take the preset's value.</summary>
/// <param name="Data">What it learns from.</param>
public sealed record SiteTraining(TrainingData Data)
{
    private const int CompactSteps = 20_000, MostPerBatch = 4096, MostInTable = 16;

    /// <summary>If null, compact, or that of <see cref="From"/>.</summary>
    public SitePreset? Preset { get; init; }

    /// <summary>A site model, by name or file, to go on from. It brings its architecture and its delay model.</summary>
    public string? From { get; init; }

    /// <summary>
    /// As for <see cref="Wav2PosModel.LoadDelays"/>. The compact preset takes "onset", and the paper's must be told.
    /// </summary>
    public string? Delays { get; init; }

    /// <summary>What is hidden from the network.</summary>
    public Masking? Masking { get; init; }

    /// <summary>The number of batches: 20,000, or for the paper's preset as many as make 500 epochs.</summary>
    public int? Steps { get; init; }

    /// <summary>Examples per step.</summary>
    public int? BatchSize { get; init; }

    /// <summary>At its peak.</summary>
    public double? LearningRate { get; init; }

    /// <summary>Ablation: whether a microphone's two tokens exchange messages.</summary>
    public bool PairwiseEncoding { get; init; } = true;

    /// <summary>Ablation: whether the heads get the max-pooled encoder output.</summary>
    public bool GlobalFeature { get; init; } = true;

    /// <summary>Ablation: whether there is a time-delay module.</summary>
    public bool DelayFeatures { get; init; } = true;

    /// <summary>
    /// Whether a compact model of one array, of up to 16 microphones, has a layer with weights for each of its pairs. It is
    /// not in the paper, and learns many times faster.
    /// </summary>
    public bool PairTable { get; init; } = true;

    /// <summary>
    /// Writes the model, and beside it a metrics log. After a cancellation or a kill, the same call resumes from a checkpoint
    /// that lies beside it until then.
    /// </summary>
    /// <exception cref="InputException">A setting is out of range, or a file cannot be used.</exception>
    public void Run(string modelPath, TrainingOptions? options = null, CancellationToken cancellation = default)
    {
        OutputGuard.Check(
            [modelPath], [From, Delays, Data.Takes?.Name, Data.Sounds.ToString(), Data.Simulation.Microphones?.Origin]);
        ModelFile? earlier = From is null ? null : ModelFiles.Open(From, SiteNetwork.Kind);
        DelayModel delays = DelayModels.Load(Delays ?? "onset");
        Check();
        options ??= new TrainingOptions();
        var stage = new Stage("site", modelPath, options, options.Start(), cancellation);

        SiteRecipe? named = NamedRecipe(earlier);
        TrainingData data = named is { AsInThePaper: true } ? Data.AsPublished(stage) : Data;
        (Example[] examples, Example[] heldOut) = data.Load(stage);
        SiteArray? known = earlier is null ? null : SiteNotes.From(earlier).ToArray();
        SiteArray? common = Examples.CommonArray([.. examples, .. heldOut]);
        bool isKnown = common is not null && known?.Match(common.Positions) is not null;
        SiteArray? array = isKnown ? known : common;
        (examples, heldOut) = (Examples.Align(examples, array), Examples.Align(heldOut, array));
        SiteRecipe recipe = ChooseRecipe(named, delays, array);
        using SiteModel model = earlier is null ? recipe.Create(delays, examples, array) : Adapt(earlier, examples, array, known);

        var parallel = new ParallelOptions { MaxDegreeOfParallelism = options.Threads, CancellationToken = cancellation };
        Example[] all = model.Prepare([.. examples, .. heldOut], parallel, options.ProgressOf("Delay features"));
        int steps = Steps
            ?? (recipe.AsInThePaper ? PaperProtocol.Published.StepsFor(examples.Length, recipe.BatchSize) : CompactSteps);
        SiteModel trained = new SiteTask(model, recipe)
            .Train(all[..examples.Length], all[examples.Length..], steps, stage, data.Describe());
        (trained.ToFile() with { Command = options.Command }).Save(modelPath);
        File.Delete(stage.CheckpointPath);
    }

    /// <summary>A model that moves to another array keeps its weights, and takes the new sources' mean and deviation.</summary>
    private static SiteModel Adapt(ModelFile file, Example[] examples, SiteArray? array, SiteArray? known)
    {
        SiteConfig config = file.ReadArchitecture(NetworkJson.Default.SiteConfig);
        if (config.Autoencoder.TablePlaces > 0 && array != known)
        {
            throw new InputException(
                $"{file.Name} has a table of its own array's pairs, and this data is of another. Leave out --from.");
        }

        if (config.Autoencoder.DelayFeatures && Examples.MaxDelay(examples) > 1.1 * config.MaxDelay())
        {
            throw new InputException(
                $"{file.Name} takes delays up to {config.MaxDelay()} samples, and this array has {Examples.MaxDelay(examples)}. "
                + "Leave out --from.");
        }

        return new SiteModel(
            SiteNetwork.From(file),
            known is null || known == array
                ? file.Normalisation
                : SiteRecipe.Spread([.. examples.Select(example => example.Source)]),
            new SiteNotes().With(array));
    }

    private void Check()
    {
        string? fault = this switch
        {
            { Steps: < 1 } or { BatchSize: < 2 or > MostPerBatch } =>
                $"Give at least 1 step, and batches of 2 to {MostPerBatch}.",
            { From: not null } when Preset is not null || Delays is not null
                || !(PairwiseEncoding && GlobalFeature && DelayFeatures && PairTable) =>
                "--from brings its own architecture. Leave out --preset, --delays and the --no- switches.",
            { Data: { Takes: null, Simulation: { Microphones: null, Room: null } } } =>
                "A site model learns one site. Give its --mics, recordings of it with --data, or a --room with a --layout.",
            { DelayFeatures: false, Delays: not null } => "--delays has no use without delay features. Leave out one of them.",
            { Preset: not (null or SitePreset.Compact), Delays: null, DelayFeatures: true } =>
                "The paper's preset takes a trained NGCC-PHAT. Give --delays a file from 'train ngcc' or 'import', or gcc-phat.",
            _ => null,
        };
        if (fault is not null)
        {
            throw new InputException(fault);
        }

        new Schedule(Steps: 1, LearningRate ?? 1).Check();
        Data.Settings();
    }

    /// <summary>That of the earlier model or the preset. Null for the compact preset, whose recipe depends on the data.</summary>
    private SiteRecipe? NamedRecipe(ModelFile? earlier) => Preset switch
    {
        _ when earlier is not null => SiteRecipe.Of(earlier.ReadArchitecture(NetworkJson.Default.SiteConfig).Autoencoder),
        SitePreset.Paper => SiteRecipe.Paper,
        SitePreset.PaperCpu => SiteRecipe.PaperCpu,
        SitePreset.PaperRoom => SiteRecipe.PaperRoom,
        _ => null,
    };

    private SiteRecipe ChooseRecipe(SiteRecipe? named, DelayModel delays, SiteArray? array)
    {
        bool hasTable = PairTable && DelayFeatures && array?.Positions.Length <= MostInTable;
        SiteRecipe usual = named ?? (hasTable ? SiteRecipe.CompactWithTable : SiteRecipe.Compact);
        return usual with
        {
            Autoencoder = usual.Autoencoder with
            {
                PairwiseEncoding = PairwiseEncoding,
                GlobalFeature = GlobalFeature,
                DelayFeatures = DelayFeatures,
                AudioLength = DelayFeatures ? usual.Autoencoder.AudioLength : Frames.Frame.Length,
            },
            LagsPerBin = usual.LagsPerBin ?? (delays is OnsetModel ? 1 : null),
            Masking = Masking ?? usual.Masking,
            BatchSize = BatchSize ?? usual.BatchSize,
            Optimiser = usual.Optimiser with { LearningRate = LearningRate ?? usual.Optimiser.LearningRate },
        };
    }
}
