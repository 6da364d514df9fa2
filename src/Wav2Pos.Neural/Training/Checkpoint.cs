using System.Text.Json;
using System.Text.Json.Serialization;
using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Training;

/// <summary>All that a run needs to go on as if it had never stopped, in a model file of its own kind.</summary>
internal sealed class Checkpoint(string path, RunSettings settings, nn.Module network, Optimiser optimiser)
{
    public const string Kind = "checkpoint";

    /// <summary>The <see cref="RunSettings.Task"/> of a checkpoint, or null if there is none.</summary>
    public static string? TaskOf(string path) =>
        Path.Exists(path) ? ModelFile.Load(path, Kind).ReadArchitecture(TrainingJson.Default.RunState).Settings.Task : null;

    public void Save(TrainingLog log)
    {
        string state =
            JsonSerializer.Serialize(new RunState(settings, log, optimiser.UpdateCounts), TrainingJson.Default.RunState);
        new ModelFile(Kind, state, Weights.Of(LiveTensors())).Save(path);
    }

    /// <summary>Puts the network and the optimiser back as they were, if the file exists.</summary>
    public TrainingLog? Restore()
    {
        if (!Path.Exists(path))
        {
            return null;
        }

        ModelFile file = ModelFile.Load(path, Kind);
        RunState state = file.ReadArchitecture(TrainingJson.Default.RunState);
        if (!settings.Continue(state.Settings))
        {
            (string then, string now) =
                state.Settings.Describe().Zip(settings.Describe()).First(pair => pair.First != pair.Second);
            throw new InputException(
                $"{path}: this checkpoint is of a run with {then}, and this run has {now}. "
                + "Use the same settings to resume, or delete the checkpoint to start again.");
        }

        file.CopyTo(LiveTensors());
        optimiser.UpdateCounts = state.UpdateCounts;
        return state.Log;
    }

    private Dictionary<string, Tensor> LiveTensors()
    {
        Dictionary<string, Tensor> tensors = network.state_dict(prefix: "network");
        foreach ((string name, Tensor moment) in optimiser.Moments)
        {
            tensors.Add(name, moment);
        }

        return tensors;
    }
}

/// <summary>What decides a run's result. A checkpoint resumes only under the same.</summary>
internal sealed record RunSettings(Schedule Schedule, int Seed, string Task)
{
    /// <summary>Version 0.1 clipped the published schedules' gradients, and at times gave their epochs a step more.</summary>
    public bool Continue(RunSettings earlier)
    {
        bool isPublished = Schedule.MaxGradientNorm == 0 && earlier.Schedule.Steps - Schedule.Steps is 0 or 1;
        Schedule corrected = earlier.Schedule with { MaxGradientNorm = 0, Steps = Schedule.Steps };
        return this == (isPublished ? earlier with { Schedule = corrected } : earlier);
    }

    public IEnumerable<string> Describe() => new FormattableString[]
    {
        $"seed {Seed}",
        $"{Schedule.Steps} steps",
        $"learning rate {Schedule.LearningRate}",
        $"weight decay {Schedule.WeightDecay}",
        $"{Schedule.WarmUpSteps} warm-up steps",
        $"gradients clipped at {Schedule.MaxGradientNorm}",
        $"second beta {Schedule.Beta2}",
        $"the rate's decay {Schedule.Decay}",
        $"the optimiser {(Schedule.UsesMuon ? "Muon" : "AdamW")}",
        $"the settings '{Task}'",
    }.Select(FormattableString.Invariant);
}

internal sealed record RunState(RunSettings Settings, TrainingLog Log, Dictionary<string, long> UpdateCounts);

[JsonSourceGenerationOptions(
    PropertyNamingPolicy = JsonKnownNamingPolicy.SnakeCaseLower,
    NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
    RespectNullableAnnotations = true,
    RespectRequiredConstructorParameters = true)]
[JsonSerializable(typeof(RunState))]
internal sealed partial class TrainingJson : JsonSerializerContext;
