using System.Collections.Concurrent;
using TorchSharp;
using TorchSharp.Modules;
using Wav2Pos.Dsp;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks.Kernels;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// NGCC-PHAT (Berg et al., Interspeech 2022): a backbone filters each signal into many channels, GCC-PHAT correlates them
/// channel by channel, and a head along the lag axis gives each delay's logit. One set of weights fits any largest delay.
/// </summary>
internal sealed class NgccPhat : Network
{
    public const string Kind = "ngcc-phat";
    public const double LeakySlope = 0.2;
    private const int PairsAtOnce = 10, ExamplesAtOnceOnGpu = 64;

    private readonly SincFilters filters;
    private readonly BatchNorm filterNorm;
    private readonly ModuleList<NgccLayer> backbone, head;
    private readonly Conv1d logits;
    private readonly ConcurrentBag<NgccKernel> idleKernels = [];

    /// <summary>A copy of the weights, taken at the first inference after each training.</summary>
    private Lazy<NgccLayers> frozen;

    public NgccPhat(NgccPhatConfig config)
        : base(nameof(NgccPhat))
    {
        Config = config.FindFault() is { } fault ? throw new InputException($"Cannot build the network: {fault}.") : config;
        filters = new SincFilters(config.Channels, config.SincTaps);
        filterNorm = new BatchNorm(config.Channels);
        backbone = nn.ModuleList([.. NgccPhatConfig.Kernels.Select((kernel, depth) =>
            new NgccLayer(config.Channels, kernel, circular: true, config.TapSpacing(depth)))]);
        head = nn.ModuleList([.. NgccPhatConfig.Kernels.Select(kernel =>
            new NgccLayer(config.Channels, kernel, circular: false))]);
        logits = nn.Conv1d(config.Channels, 1, kernel_size: 5);
        frozen = new(Freeze);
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
        ArgumentOutOfRangeException.ThrowIfLessThan(audio.size(2), Config.ShortestFrame());
        using var scope = NewDisposeScope();
        List<int> rows = [.. pairs.SelectMany(pair => new[] { pair.First, pair.Second }).Distinct()];
        (int, int)[] renumbered = [.. pairs.Select(pair => (rows.IndexOf(pair.First), rows.IndexOf(pair.Second)))];
        Tensor used = audio.index_select(1, tensor(rows.ToArray(), device: audio.device));
        used = Config.IsCompact ? Faded(used, CompactNgcc.AudioFadeShare) : used;

        // In training the batch norms need the whole batch. Otherwise pieces bound the memory, and fit a CPU's cache.
        Tensor[] pieces = training ? [used] : used.split(audio.device_type == DeviceType.CPU ? 1 : ExamplesAtOnceOnGpu);
        bool needsGraph = training || (is_grad_enabled() && logits.weight.requires_grad);
        Func<Tensor, (int, int)[], int, Tensor> score =
            needsGraph || audio.device_type != DeviceType.CPU || !NgccKernel.Fits(audio.size(2)) ? Score : ScoreByKernel;
        return cat([.. pieces.Select(piece => score(piece, renumbered, maxDelay))]).MoveToOuterDisposeScope();
    }

    /// <summary>Sets the weights so that the network adds up the correlations of its bands, and need not learn to.</summary>
    public void StartAsSumOfBands()
    {
        using var scope = NewDisposeScope();
        using var withoutGradients = no_grad();
        foreach (NgccLayer layer in backbone)
        {
            layer.StartAsIdentity(lift: 0);
        }

        // Most of a lifted correlation misses the bend of the leaky ReLU, so the bands' troughs count as well as their peaks.
        foreach (NgccLayer layer in head)
        {
            layer.StartAsIdentity(lift: 1);
        }

        NgccLayer.SetTap(logits, logits.weight.size(2) / 2, ones(1, Config.Channels).Times(4.0 / Config.Channels));

        // The bands' edges are in hertz, so no step would move them, and their gradient is dear.
        foreach (Parameter edges in filters.parameters())
        {
            edges.requires_grad = false;
        }
    }

    public override void train(bool train = true)
    {
        base.train(train);
        if (train)
        {
            frozen = new(Freeze);
            idleKernels.Clear();
        }
    }

    /// <summary>The channels that are correlated: [K, N] → [K, Channels, N].</summary>
    public Tensor Backbone(Tensor audio)
    {
        using var scope = NewDisposeScope();
        Tensor bands = filters.Forward(audio);
        Tensor x = filterNorm.forward(Config.IsCompact ? Levelled(bands) : bands);
        foreach (NgccLayer layer in backbone)
        {
            x = layer.Forward(x.leaky_relu_(Kept(LeakySlope)));
        }

        return (Config.IsCompact ? Faded(x, CompactNgcc.ChannelFadeShare) : x).MoveToOuterDisposeScope();
    }

    private static Tensor Faded(Tensor signals, double share) =>
        signals * tensor(Taper.Tukey((int)signals.size(-1), share), signals.dtype, signals.device);

    private static Tensor Levelled(Tensor bands) =>
        bands * bands.Squared().mean([-1], keepdim: true).Plus(CompactNgcc.BandPowerFloor).rsqrt();

    private Tensor Score(Tensor audio, (int, int)[] pairs, int maxDelay)
    {
        using var scope = NewDisposeScope();
        Tensor channels = Backbone(audio.flatten(0, 1)).unflatten(0, audio.size(0), -1); // [B, rows, C, N]
        Tensor[] correlations =
            PhatCorrelation.Of(channels, pairs, maxDelay, Config.PhatFloor(), Config.FftLength((int)audio.size(2)));
        IEnumerable<Tensor[]> groups = correlations.Chunk(training ? pairs.Length : PairsAtOnce);
        return cat([.. groups.Select(Head)], 1).MoveToOuterDisposeScope();
    }

    /// <summary>The same for one example in evaluation mode, several times faster.</summary>
    private Tensor ScoreByKernel(Tensor audio, (int First, int Second)[] pairs, int maxDelay)
    {
        int length = (int)audio.size(2), lags = (2 * maxDelay) + 1;
        using var scope = NewDisposeScope();
        NgccKernel kernel = idleKernels.TryTake(out NgccKernel? idle) && idle.Length == length ? idle : NewKernel(length);
        FloatRows rows = audio.contiguous().Rows();
        for (int row = 0; row < audio.size(1); row++)
        {
            kernel.Hear(row, rows[0, row]);
        }

        Tensor scores = empty(1, pairs.Length, lags);
        static (int Low, int High) Sorted((int First, int Second) pair) =>
            (Math.Min(pair.First, pair.Second), Math.Max(pair.First, pair.Second));
        foreach (var bothOrders in pairs.Index().GroupBy(pair => Sorted(pair.Item)))
        {
            kernel.Correlate(bothOrders.Key.Low, bothOrders.Key.High, maxDelay);
            foreach ((int index, (int, int) pair) in bothOrders)
            {
                kernel.Score(isReversed: pair != bothOrders.Key, scores.Rows()[0, index]);
            }
        }

        idleKernels.Add(kernel);
        return scores.MoveToOuterDisposeScope();
    }

    /// <summary>The filters are linear, so their answers to a click say all about them.</summary>
    private NgccKernel NewKernel(int length)
    {
        Tensor click = zeros(1, length);
        click.Floats()[0] = 1;
        return new NgccKernel(frozen.Value, [.. filters.Forward(click).contiguous().Floats().ToArray().Chunk(length)]);
    }

    private NgccLayers Freeze()
    {
        using var scope = NewDisposeScope();
        using var withoutGradients = no_grad();
        (Tensor scales, Tensor shifts) = filterNorm.Frozen();
        return new NgccLayers(
            Config,
            [.. scales.Floats()],
            [.. shifts.Floats()],
            [.. backbone.Select(layer => layer.Freeze())],
            [.. head.Select(layer => layer.Freeze())],
            logits.weight[0].t().PaddedToTiles(),
            logits.bias!.item<float>());
    }

    /// <summary>P x [B, C, lags] → [B, P, lags].</summary>
    private Tensor Head(Tensor[] correlations)
    {
        using var scope = NewDisposeScope();
        Tensor x = stack(correlations, 1).flatten(0, 1);
        foreach (NgccLayer layer in head)
        {
            x = nn.functional.dropout(layer.Forward(x).leaky_relu_(Kept(LeakySlope)), Config.Dropout, training);
        }

        x = Convolutions.Along(x, logits.weight, logits.bias);
        return x.view(-1, correlations.Length, x.size(-1)).MoveToOuterDisposeScope();
    }
}
