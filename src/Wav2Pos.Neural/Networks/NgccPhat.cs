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

    /// <summary>In deviations: a signal that is lifted so far seldom reaches the bend of a leaky ReLU.</summary>
    private const double LinearLift = 5;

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
        backbone = Layers(config.Channels, circular: true);
        head = Layers(config.Channels, circular: false);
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
        using var scope = NewDisposeScope();
        List<int> rows = [.. pairs.SelectMany(pair => new[] { pair.First, pair.Second }).Distinct()];
        (int, int)[] renumbered = [.. pairs.Select(pair => (rows.IndexOf(pair.First), rows.IndexOf(pair.Second)))];
        Tensor used = audio.index_select(1, tensor(rows.ToArray(), device: audio.device));
        if (Config.TaperShare > 0)
        {
            used *= tensor(Taper.Tukey((int)audio.size(2), Config.TaperShare), device: audio.device);
        }

        // In training the batch norms need the whole batch. Otherwise pieces bound the memory, and fit a CPU's cache.
        Tensor[] pieces = training ? [used] : used.split(audio.device_type == DeviceType.CPU ? 1 : ExamplesAtOnceOnGpu);
        bool needsGraph = training || (is_grad_enabled() && logits.weight.requires_grad);
        Func<Tensor, (int, int)[], int, Tensor> score =
            needsGraph || audio.device_type != DeviceType.CPU || !NgccKernel.Fits(audio.size(2)) ? Score : ScoreByKernel;
        return cat([.. pieces.Select(piece => score(piece, renumbered, maxDelay))]).MoveToOuterDisposeScope();
    }

    /// <summary>
    /// Sets the weights so that the network is nearly GCC-PHAT. From random weights each channel is a rectified band, whose
    /// whitening brings up more distortion than signal, and a short training never gets back to where this one starts.
    /// </summary>
    public void StartAsGccPhat()
    {
        using var scope = NewDisposeScope();
        using var withoutGradients = no_grad();
        Tensor identity = eye(Config.Channels), mean = ones_like(identity) / Kept(Config.Channels);
        filterNorm.bias!.fill_(Kept(LinearLift));

        // The first layer adds the bands up again, and the others pass each channel on.
        foreach ((int depth, NgccLayer layer) in backbone.Index())
        {
            Tensor mixture = depth == 0 ? mean.Times(4).Plus(identity) : identity;
            layer.StartAs(mixture, lift: depth < backbone.Count - 1 ? LinearLift : 0);
        }

        foreach (NgccLayer layer in head)
        {
            layer.StartAs(identity, lift: 0);
        }

        NgccLayer.SetMiddleTap(logits, mean.narrow(0, 0, 1).Times(2));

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
        Tensor x = filterNorm.forward(filters.Forward(audio));
        foreach (NgccLayer layer in backbone)
        {
            x = layer.Forward(x.leaky_relu_(Kept(LeakySlope)));
        }

        return x.MoveToOuterDisposeScope();
    }

    private static ModuleList<NgccLayer> Layers(int channels, bool circular) =>
        nn.ModuleList([.. NgccPhatConfig.Kernels.Select(kernel => new NgccLayer(channels, kernel, circular))]);

    private Tensor Score(Tensor audio, (int, int)[] pairs, int maxDelay)
    {
        using var scope = NewDisposeScope();
        Tensor channels = Backbone(audio.flatten(0, 1)).unflatten(0, audio.size(0), -1); // [B, rows, C, N]
        Tensor[] correlations = PhatCorrelation.Of(channels, pairs, maxDelay, Config.PhatFloor);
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

    /// <summary>The filters and their norm are linear, so their answers to silence and to a click say all about them.</summary>
    private NgccKernel NewKernel(int length)
    {
        Tensor probes = zeros(2, length);
        probes.Floats()[length] = 1;
        Tensor[] answers = filterNorm.forward(filters.Forward(probes)).unbind(); // 2 x [C, N]
        float[][] responses = [.. answers[1].Minus(answers[0]).contiguous().Floats().ToArray().Chunk(length)];
        return new NgccKernel(frozen.Value, responses, offsets: [.. answers[0].select(1, 0).contiguous().Floats()]);
    }

    private NgccLayers Freeze()
    {
        using var scope = NewDisposeScope();
        using var withoutGradients = no_grad();
        return new NgccLayers(
            Config,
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
