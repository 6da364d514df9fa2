using TorchSharp.Modules;
using Wav2Pos.Frames;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.Baselines;

/// <summary>The shape of a <see cref="PairGraphNetwork"/>.</summary>
/// <param name="MaxDelay">τ, in samples.</param>
/// <param name="Width">Of every hidden layer.</param>
internal sealed record PairGraphConfig(int MaxDelay, int Width = 625) : IArchitecture
{
    public string? FindFault() => this is { MaxDelay: >= 1 and < Frame.Length, Width: >= 1 and <= 8192 }
        ? null
        : $"GNN takes delays of 1 to {Frame.Length - 1} samples, which is an array of up to 43 m, and a width of 1 to 8192";

    public double CountLargeWeights() => Width * ((2.0 * MaxDelay) + (4.0 * Width));
}

/// <summary>GNN: one MLP on each pair's GCC-PHAT and positions, and another on the mean of the pairs.</summary>
internal sealed class PairGraphNetwork : BaselineNetwork
{
    public const string Kind = "gnn";

    private readonly PairGraphConfig config;
    private readonly Sequential relation;
    private readonly Sequential fusion;

    public PairGraphNetwork(PairGraphConfig config)
        : base(nameof(PairGraphNetwork))
    {
        this.config = config.FindFault() is { } fault ? throw new InputException($"Cannot build the network: {fault}.") : config;
        relation = Mlp((2 * config.MaxDelay) + 1 + 6, config.Width, config.Width, config.Width);
        fusion = Mlp(config.Width, config.Width, config.Width, 3);
        RegisterComponents();
    }

    public override ModelFile ToFile() => ModelFile.Of(Kind, config, BaselineJson.Default.PairGraphConfig, this);

    public override Tensor Forward(Tensor audio, Tensor positions)
    {
        using var scope = NewDisposeScope();

        // Only i < j, which is why the order of the microphones matters.
        (int First, int Second)[] pairs =
            [.. RowPairs.Among([.. Enumerable.Range(0, (int)audio.size(1))]).Where(pair => pair.First < pair.Second)];
        Tensor correlations = cat(PhatCorrelation.Of(audio.unsqueeze(2), pairs, config.MaxDelay), 1); // [B, P, 2τ + 1]
        correlations.div_(correlations.amax([2], keepdim: true).clamp_min(Kept(1e-6)));
        long[] rows = [.. pairs.SelectMany(pair => new long[] { pair.First, pair.Second })];
        Tensor ends = positions.index_select(1, tensor(rows, device: positions.device)).reshape(-1, pairs.Length, 6);
        return fusion.forward(relation.forward(cat([correlations, ends], 2)).relu().mean([1])).MoveToOuterDisposeScope();
    }
}
