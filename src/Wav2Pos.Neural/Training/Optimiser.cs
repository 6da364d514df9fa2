using TorchSharp;
using TorchSharp.Modules;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.Training;

/// <summary>
/// AdamW on a schedule, over a module's parameters but for the frozen ones, with its state under their names.
/// TorchSharp's own makes scalars that are not safe: see <see cref="KeptScalars"/>.
/// </summary>
internal sealed class Optimiser(nn.Module module, Schedule schedule) : IDisposable
{
    private const double Beta1 = 0.9, Epsilon = 1e-8;

    private readonly State[] states =
        [.. module.named_parameters().Where(named => named.parameter.requires_grad).Select(named => new State(named))];

    /// <summary>How often each parameter has been updated: one that a batch does not use sits that step out.</summary>
    public Dictionary<string, long> UpdateCounts
    {
        get => states.ToDictionary(state => state.Name, state => state.Updates);
        set => Array.ForEach(states, state => state.Updates = value.GetValueOrDefault(state.Name));
    }

    /// <summary>The live running means of the gradients and of their squares.</summary>
    public IEnumerable<(string Name, Tensor Moment)> Moments => states.SelectMany(state =>
        new[] { ($"adamw.mean.{state.Name}", state.Mean), ($"adamw.square.{state.Name}", state.MeanSquare) });

    /// <summary>Takes one step down the loss, unless its gradient is not finite.</summary>
    /// <returns>The gradient's length before clipping.</returns>
    public double Descend(Tensor loss, int step)
    {
        module.zero_grad();
        loss.backward();
        double longest = schedule.MaxGradientNorm > 0 ? schedule.MaxGradientNorm : float.MaxValue;
        double norm = nn.utils.clip_grad_norm_(states.Select(state => state.Parameter), longest);
        if (double.IsFinite(norm))
        {
            using var withoutGradients = no_grad();
            Array.ForEach(states, state => Update(state, schedule.LearningRateAt(step)));
        }

        return norm;
    }

    public void Dispose()
    {
        foreach ((_, Tensor moment) in Moments)
        {
            moment.Dispose();
        }
    }

    private void Update(State state, double rate)
    {
        using var scope = NewDisposeScope();
        if (state.Parameter.grad is not { } gradient)
        {
            return;
        }

        // Norms, biases and tokens are the parameters with a single axis.
        if (state.Parameter.dim() > 1 && schedule.WeightDecay > 0)
        {
            using Scalar decay = (1 - (rate * schedule.WeightDecay)).ToScalar();
            state.Parameter.mul_(decay);
        }

        state.Updates++;
        if (schedule.UsesMuon && Muon.Suits(state.Parameter))
        {
            state.Mean.mul_(Kept(Muon.Momentum)).AddInPlace(gradient);
            using Scalar down = (-rate).ToScalar();
            state.Parameter.add_(Muon.Orthogonalised(gradient.add(state.Mean, Kept(Muon.Momentum))), down);
            return;
        }

        state.Mean.mul_(Kept(Beta1)).add_(gradient, Kept(1 - Beta1));
        state.MeanSquare.mul_(Kept(schedule.Beta2)).addcmul_(gradient, gradient, Kept(1 - schedule.Beta2));

        // Both means start at zero. Their corrections go into the scalars, which saves a pass over the weights.
        double meanShare = 1 - Math.Pow(Beta1, state.Updates);
        double rootShare = Math.Sqrt(1 - Math.Pow(schedule.Beta2, state.Updates));
        using Scalar floor = (Epsilon * rootShare).ToScalar(), stride = (-rate * rootShare / meanShare).ToScalar();
        state.Parameter.addcdiv_(state.Mean, state.MeanSquare.sqrt().add_(floor, One), stride);
    }

    private sealed class State((string Name, Parameter Parameter) named)
    {
        public string Name => named.Name;

        public Parameter Parameter => named.Parameter;

        public Tensor Mean { get; } = zeros_like(named.Parameter).DetachFromDisposeScope();

        public Tensor MeanSquare { get; } = zeros_like(named.Parameter).DetachFromDisposeScope();

        public long Updates { get; set; }
    }
}
