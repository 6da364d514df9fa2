using TorchSharp;
using Wav2Pos.Delays;
using Wav2Pos.Files;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.General.Training;

/// <summary>
/// Trains a general model over random simulated rooms: first the onset network, then wav2pos on the proposals that it leads to.
/// </summary>
/// <param name="SoundsFolder">Audio files to emit. Subfolders, such as speech and music, each get a fair share.</param>
public sealed record GeneralTraining(string SoundsFolder)
{
    private const int ClipsPerStep = 8, ProposalsPerStep = 192, MostRooms = 20_000;

    /// <summary>Steps for the onset network.</summary>
    public int OnsetSteps { get; init; } = 25_000;

    /// <summary>A general model, by name or file, whose onset network is taken in place of training one.</summary>
    public string? OnsetFrom { get; init; }

    /// <summary>A general model, by name or file, whose weights both networks start from in place of random ones.</summary>
    public string? StartFrom { get; init; }

    /// <summary>Steps for wav2pos.</summary>
    public int Steps { get; init; } = 16_000;

    /// <summary>How many rooms each network learns from. Each takes half a megabyte of memory.</summary>
    public int Rooms { get; init; } = 5000;

    /// <summary>Whether wav2pos gets audio tokens. Without them it is the ablation.</summary>
    public bool AudioTokens { get; init; } = true;

    /// <summary>
    /// Writes the model, and beside it a metrics log for each stage. After a cancellation or a kill, the same call resumes
    /// from checkpoints that lie beside it until then.
    /// </summary>
    /// <exception cref="InputException">A setting is out of range, or a file cannot be used.</exception>
    public void Run(string modelPath, TrainingOptions? options = null, CancellationToken cancellation = default)
    {
        if (OnsetSteps < 1 || Steps < 1 || Rooms is < 1 or > MostRooms)
        {
            throw new InputException(
                $"Cannot train for {OnsetSteps} and {Steps} steps on {Rooms} rooms. "
                + $"Give at least 1 step, and 1 to {MostRooms} rooms.");
        }

        OutputGuard.Check([modelPath], [SoundsFolder, OnsetFrom, StartFrom]);
        var rooms = new RandomRooms(RandomRooms.Balanced(SoundsFolder));
        ModelFile? donor = OnsetFrom is null ? null : ModelFiles.Open(OnsetFrom, GeneralArchitecture.Kind);
        ModelFile? start = StartFrom is null ? null : ModelFiles.Open(StartFrom, GeneralArchitecture.Kind);
        options ??= new TrainingOptions();
        torch.Device device = options.Start();
        using GeneralNetwork? taken = donor is null ? null : GeneralNetwork.From(donor);
        OnsetArchitecture onsetShape = taken?.Architecture.Onset ?? new();
        using var network = new GeneralNetwork(new(onsetShape, GeneralArchitecture.DefaultWav2Pos, AudioTokens));
        start?.CopyTo(network);
        Stage onset = new("onset", modelPath, options, device, cancellation), wav2pos = onset with { Name = "wav2pos" };
        if (taken is null)
        {
            TrainOnset(network.Onset, rooms, onset, isFinished: File.Exists(wav2pos.CheckpointPath));
        }
        else
        {
            network.Onset.load_state_dict(taken.Onset.state_dict());
        }

        TrainWav2Pos(network, rooms, wav2pos);
        (network.ToFile() with { Command = options.Command }).Save(modelPath);
        File.Delete(wav2pos.CheckpointPath);
        File.Delete(onset.CheckpointPath);
    }

    private int ValidationRooms => 2 + (Rooms / 20);

    /// <summary>Checkpoints know their run by a text, which must stay the same for the settings of version 0.1.</summary>
    private string Start => StartFrom is null ? "" : $", from {StartFrom}";

    /// <summary>Weights that are trained already would lose what they know at the full rate.</summary>
    private double RateShare => StartFrom is null ? 1 : 0.5;

    private void TrainOnset(OnsetNetwork network, RandomRooms rooms, Stage stage, bool isFinished)
    {
        // A finished stage only reads its checkpoint, and needs no rooms.
        var scenes = new Lazy<Scene[]>(() => stage.Simulate(ValidationRooms + Rooms, stream: 0, random =>
            rooms.Draw(random, OnsetTask.SceneMicrophones, random.Chance(0.1) ? 2 : 1, OnsetTask.SceneSeconds)));
        _ = isFinished ? null : scenes.Value;
        OnsetTask task = new(network), check = new(network);
        ArraySegment<Scene> HeldOutScenes() => new(scenes.Value, 0, ValidationRooms);
        IEnumerable<OnsetBatch> HeldOut() => Enumerable.Range(0, 1 + (ValidationRooms / 5))
            .Select(batch => check.MakeBatch(HeldOutScenes(), ClipsPerStep, Draws.Seeded(batch)));
        stage.Train(
            network,
            new Schedule(OnsetSteps, RateShare * 6e-3, WeightDecay: 0.01, WarmUpSteps: OnsetSteps / 100, Beta2: 0.99),
            $"{Rooms} rooms, sounds from {SoundsFolder}{Start}",
            random => task.MakeBatch(new ArraySegment<Scene>(scenes.Value, ValidationRooms, Rooms), ClipsPerStep, random),
            batch => task.Loss(batch, stage.Device),
            () => Stage.Mean(HeldOut(), batch => check.Measure(batch, stage.Device)));
        network.cpu();
    }

    private void TrainWav2Pos(GeneralNetwork network, RandomRooms rooms, Stage stage)
    {
        DelayModel delays = network.Onset.ToDelayModel();
        ProposalGroup[] scenes = stage.Simulate(
            ValidationRooms + Rooms, stream: 1, random => ProposalBank.FromScene(rooms, delays, random));
        ProposalGroup[] heldOut = ProposalBank.Merge(scenes[..ValidationRooms]);
        ProposalGroup[] examples = ProposalBank.Merge(scenes[ValidationRooms..]);
        var task = new ProposalTask(network);
        IEnumerable<ProposalBatch> HeldOut() => Enumerable.Range(0, 1 + (ValidationRooms / 2))
            .Select(batch => ProposalTask.MakeBatch(heldOut, ProposalsPerStep, Draws.Seeded(batch)));
        stage.Train(
            network.Wav2Pos,
            new Schedule(Steps, RateShare * 2e-3, WeightDecay: 0.05, WarmUpSteps: Steps / 50, Beta2: 0.99),
            $"GeneralTraining {{ SoundsFolder = {SoundsFolder}, OnsetSteps = {OnsetSteps}, OnsetFrom = {OnsetFrom}, "
                + $"Steps = {Steps}, Rooms = {Rooms}, AudioTokens = {AudioTokens} }}{Start}",
            random => ProposalTask.MakeBatch(examples, ProposalsPerStep, random),
            batch => task.Loss(batch, stage.Device),
            () => Stage.Mean(HeldOut(), batch => task.Measure(batch, stage.Device)));
        network.cpu();
    }
}
