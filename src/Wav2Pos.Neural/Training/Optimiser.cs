using TorchSharp.Modules;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Training;

/// <summary>AdamW on a schedule, over a module's parameters but for the frozen ones, with its state under their names.</summary>
internal sealed class Optimiser : IDisposable
{
    private readonly Schedule schedule;
    private readonly AdamW adamW;
    private readonly Parameter[] parameters;
    private readonly (string Name, AdamW.State State)[] states;

    public Optimiser(nn.Module module, Schedule schedule)
    {
        // Norms, biases and tokens are the parameters with a single axis.
        var groups = module.named_parameters().Where(named => named.parameter.requires_grad)
            .GroupBy(named => named.parameter.dim() > 1 ? schedule.WeightDecay : 0).ToArray();
        this.schedule = schedule;
        parameters = [.. groups.SelectMany(group => group).Select(named => named.parameter)];
        adamW = optim.AdamW(
            groups.Select(group => new AdamW.ParamGroup(
                [.. group.Select(named => named.parameter)], new AdamW.Options { weight_decay = group.Key })),
            schedule.LearningRate,
            beta2: schedule.Beta2);
        states = [.. groups.SelectMany(group => group).Select(named => named.name)
            .Zip(adamW.state_dict().State.Cast<AdamW.State>())];
    }

    /// <summary>How often each parameter has been updated: one that a batch does not use sits that step out.</summary>
    public Dictionary<string, long> UpdateCounts
    {
        get => states.ToDictionary(named => named.Name, named => named.State.step);
        set => Array.ForEach(states, named => named.State.step = value.GetValueOrDefault(named.Name));
    }

    /// <summary>The live running means of the gradients and of their squares.</summary>
    public IEnumerable<(string Name, Tensor Moment)> Moments => states.SelectMany(named =>
        new[] { ($"adamw.mean.{named.Name}", named.State.exp_avg), ($"adamw.square.{named.Name}", named.State.exp_avg_sq) });

    /// <summary>Takes one step down the loss, unless its gradient is not finite.</summary>
    /// <returns>The gradient's length before clipping.</returns>
    public double Descend(Tensor loss, int step)
    {
        adamW.zero_grad();
        loss.backward();
        double longest = schedule.MaxGradientNorm > 0 ? schedule.MaxGradientNorm : float.MaxValue;
        double norm = nn.utils.clip_grad_norm_(parameters, longest);
        if (double.IsFinite(norm))
        {
            foreach (var group in adamW.ParamGroups)
            {
                group.LearningRate = schedule.LearningRateAt(step);
            }

            adamW.step();
        }

        return norm;
    }

    public void Dispose() => adamW.Dispose();
}
