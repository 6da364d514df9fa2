using TorchSharp;
using TorchSharp.Modules;
using Wav2Pos.Neural.Models;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// NGCC-PHAT (Berg et al., Interspeech 2022): a backbone filters each signal into many channels, GCC-PHAT correlates them
/// channel by channel, and a head along the lag axis gives each delay's logit. One set of weights fits any largest delay.
/// </summary>
internal sealed class NgccPhat : Network
{
    public const string Kind = "ngcc-phat";
    private const double LeakySlope = 0.2, NormEpsilon = 1e-5;
    private const int PairsAtOnce = 10;

    private readonly SincFilters filters;
    private readonly BatchNorm1d filterNorm;
    private readonly ModuleList<Layer> backbone, head;
    private readonly Conv1d logits;

    public NgccPhat(NgccPhatConfig config)
        : base(nameof(NgccPhat))
    {
        Config = config.FindFault() is { } fault ? throw new InputException($"Cannot build the network: {fault}.") : config;
        filters = new SincFilters(config.Channels, config.SincTaps);
        filterNorm = nn.BatchNorm1d(config.Channels);
        backbone = nn.ModuleList(
            [.. NgccPhatConfig.Kernels.Select(kernel => new Layer(config.Channels, kernel, circular: true))]);
        head = nn.ModuleList([.. NgccPhatConfig.Kernels.Select(kernel => new Layer(config.Channels, kernel, circular: false))]);
        logits = nn.Conv1d(config.Channels, 1, kernel_size: 5, padding: 2L);
        RegisterComponents();
    }

    public NgccPhatConfig Config { get; }

    /// <summary>The network of a file of the kind <see cref="Kind"/>, in evaluation mode.</summary>
    public static NgccPhat From(ModelFile file) =>
        file.Build(NetworkJson.Default.NgccPhatConfig, config => new NgccPhat(config));

    public ModelFile ToFile() => ModelFile.Of(Kind, Config, NetworkJson.Default.NgccPhatConfig, this);

    /// <summary>Scores each delay of each pair. At a positive lag the pair's first row hears the sound later.</summary>
    /// <param name="audio">[B, rows, N] at 16 kHz, best standardised. Rows that are in no pair are not read.</param>
    /// <param name="pairs">P pairs of rows. The head is not symmetric, so (j, i) is not quite (i, j) mirrored.</param>
    /// <param name="maxDelay">τ, in samples.</param>
    /// <returns>Logits, [B, P, 2τ + 1], at lags from -τ to τ.</returns>
    public Tensor Forward(Tensor audio, IReadOnlyList<(int First, int Second)> pairs, int maxDelay)
    {
        using var scope = NewDisposeScope();
        List<int> rows = [.. pairs.SelectMany(pair => new[] { pair.First, pair.Second }).Distinct()];
        (int, int)[] renumbered = [.. pairs.Select(pair => (rows.IndexOf(pair.First), rows.IndexOf(pair.Second)))];
        Tensor used = audio.index_select(1, tensor(rows.ToArray(), device: audio.device));

        // In training the batch norms need the whole batch. Otherwise small pieces stay in the cache, and bound the memory.
        Tensor[] pieces = training ? [used] : used.split(1);
        return cat([.. pieces.Select(piece => Score(piece, renumbered, maxDelay))]).MoveToOuterDisposeScope();
    }

    /// <summary>The channels that are correlated: [K, N] → [K, Channels, N].</summary>
    public Tensor Backbone(Tensor audio)
    {
        using var scope = NewDisposeScope();
        Tensor x = filterNorm.forward(filters.Forward(audio));
        foreach (Layer layer in backbone)
        {
            x = layer.Forward(x.leaky_relu_(LeakySlope));
        }

        return x.contiguous().MoveToOuterDisposeScope();
    }

    private Tensor Score(Tensor audio, (int, int)[] pairs, int maxDelay)
    {
        using var scope = NewDisposeScope();
        Tensor channels = Backbone(audio.flatten(0, 1)).unflatten(0, audio.size(0), -1); // [B, rows, C, N]
        IEnumerable<Tensor[]> groups = PhatCorrelation.Of(channels, pairs, maxDelay).Chunk(training ? pairs.Length : PairsAtOnce);
        return cat([.. groups.Select(Head)], 1).MoveToOuterDisposeScope();
    }

    /// <summary>P x [B, C, lags] → [B, P, lags].</summary>
    private Tensor Head(Tensor[] correlations)
    {
        using var scope = NewDisposeScope();
        Tensor x = stack(correlations, 1).flatten(0, 1);
        foreach (Layer layer in head)
        {
            x = nn.functional.dropout(layer.Forward(x).leaky_relu_(LeakySlope), Config.Dropout, training);
        }

        return logits.forward(x).view(-1, correlations.Length, x.size(-1)).MoveToOuterDisposeScope();
    }

    /// <summary>A convolution that keeps the length, and a batch norm.</summary>
    private sealed class Layer : Network
    {
        private readonly Conv1d convolution;
        private readonly BatchNorm1d norm;
        private readonly bool circular;

        public Layer(int channels, int kernel, bool circular)
            : base(nameof(Layer))
        {
            this.circular = circular;
            convolution = nn.Conv1d(
                channels, channels, kernel, padding: kernel / 2,
                padding_mode: circular ? PaddingModes.Circular : PaddingModes.Zeros);
            norm = nn.BatchNorm1d(channels, NormEpsilon);
            RegisterComponents();
        }

        /// <summary>[K, C, L] → [K, C, L].</summary>
        public Tensor Forward(Tensor x)
        {
            using var scope = NewDisposeScope();
            return (training ? norm.forward(convolution.forward(x)) : Folded(x)).MoveToOuterDisposeScope();
        }

        /// <summary>
        /// A frozen norm is a scale and a shift, which the convolution can take over. Channels stay last in memory from
        /// layer to layer, which saves libtorch two reorderings in each.
        /// </summary>
        private Tensor Folded(Tensor x)
        {
            long edge = convolution.weight.size(2) / 2;
            Tensor scale = norm.weight! * (norm.running_var! + NormEpsilon).rsqrt();
            Tensor bias = ((convolution.bias! - norm.running_mean!) * scale) + norm.bias!;
            Tensor steps = x.transpose(1, 2).contiguous(); // [K, L, C]
            steps = circular ? cat([steps.narrow(1, steps.size(1) - edge, edge), steps, steps.narrow(1, 0, edge)], 1) : steps;
            return nn.functional.conv2d(
                steps.unsqueeze(1).permute(0, 3, 1, 2),
                (convolution.weight * scale.view(-1, 1, 1)).unsqueeze(2),
                bias,
                padding: [0, circular ? 0 : edge]).squeeze(2);
        }
    }
}
