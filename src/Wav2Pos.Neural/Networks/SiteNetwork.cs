using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>The shape of a <see cref="SiteNetwork"/>.</summary>
/// <param name="Autoencoder">Its delay feature length is 2τ + 1, unless the features are softened.</param>
/// <param name="Ngcc">The network that scores delays. With neither this nor an onset network, GCC-PHAT does.</param>
/// <param name="Onset">The other such network, which gives only softened features.</param>
/// <param name="LagsPerBin">
/// Softens the delay features: they are probabilities, pooled in bins this many lags apart. Null is the paper's raw scores.
/// </param>
internal sealed record SiteConfig(
    Wav2PosConfig Autoencoder, NgccPhatConfig? Ngcc = null, OnsetArchitecture? Onset = null, int? LagsPerBin = null)
        : IArchitecture
{
    /// <summary>The longest delay in samples that a site model can be built for, which is 21 m.</summary>
    public const int LongestDelay = 1000;

    /// <summary>τ, in samples.</summary>
    public int MaxDelay() => Autoencoder.DelayFeatureLength / 2 * (LagsPerBin ?? 1);

    public string? FindFault() => Autoencoder.FindFault() ?? Ngcc?.FindFault() ?? Onset?.FindFault() ?? Autoencoder switch
    {
        { AudioLength: > Frames.Frame.Length } => "its audio rows are longer than a frame",
        { TablePlaces: > 0 } when !Autoencoder.DelayFeatures || LagsPerBin is null => "its table of pairs has no input",
        { DelayFeatures: false } => null,
        _ when Onset is not null && (Ngcc is not null || LagsPerBin is null) => "its onset network has no use",
        { DelayFeatureLength: int bins } when LagsPerBin is int lags =>
            bins % 2 == 1 && lags is >= 1 and <= LongestDelay && MaxDelay() <= LongestDelay
                ? null
                : "its bins of lags are impossible",
        { DelayFeatureLength: int lags } when lags % 2 == 0 || lags / 2 >= Autoencoder.AudioLength =>
            "the delay features must span an odd number of lags, each shorter than the frame",
        _ when Ngcc?.SincTaps / 2 >= Autoencoder.AudioLength => "the frame is too short for NGCC-PHAT's filters",
        _ => null,
    };

    public double CountLargeWeights() =>
        Autoencoder.CountLargeWeights() + (Ngcc?.CountLargeWeights() ?? 0) + (Onset?.CountLargeWeights() ?? 0);
}

/// <summary>The paper's whole model for one site: the autoencoder, and the frozen source of its delay features.</summary>
internal sealed class SiteNetwork : Network
{
    public const string Kind = "site";

    private readonly Wav2PosNetwork autoencoder;
    private readonly NgccPhat? ngcc;
    private readonly OnsetNetwork? onset;

    public SiteNetwork(SiteConfig config, bool paperInitialisation = true)
        : base(nameof(SiteNetwork))
    {
        Config = config.FindFault() is { } fault ? throw new InputException($"Cannot build the network: {fault}.") : config;
        autoencoder = new Wav2PosNetwork(config.Autoencoder, paperInitialisation);
        ngcc = config.Ngcc is null ? null : new NgccPhat(config.Ngcc);
        onset = config.Onset is null ? null : new OnsetNetwork(config.Onset);
        RegisterComponents();
        ngcc?.eval();
        foreach (Tensor frozen in ngcc?.parameters() ?? onset?.parameters() ?? [])
        {
            frozen.requires_grad = false;
        }
    }

    public SiteConfig Config { get; }

    public Wav2PosNetwork Autoencoder => autoencoder;

    public NgccPhat? Ngcc => ngcc;

    public OnsetNetwork? Onset => onset;

    /// <summary>The network of a file of the kind <see cref="Kind"/>, in evaluation mode.</summary>
    public static SiteNetwork From(ModelFile file) =>
        file.Build(NetworkJson.Default.SiteConfig, config => new SiteNetwork(config));

    public ModelFile ToFile() => ModelFile.Of(Kind, Config, NetworkJson.Default.SiteConfig, this);

    /// <summary>Predicts from audio, positions and masks alone, unless the delay features are softened.</summary>
    public Wav2PosOutput Forward(Wav2PosInput input)
    {
        Wav2PosInput complete = WithDelays(input);
        using Tensor? delays = ReferenceEquals(complete, input) ? null : complete.Delays;
        return autoencoder.Forward(complete);
    }

    /// <summary>
    /// Adds R_ij, from the audio as it is, for the input's pairs or else for all that have audio in some example.
    /// </summary>
    public Wav2PosInput WithDelays(Wav2PosInput input)
    {
        if (!Config.Autoencoder.DelayFeatures || Config.LagsPerBin is not null)
        {
            return input;
        }

        using var scope = NewDisposeScope();
        int maxDelay = Config.MaxDelay();
        IReadOnlyList<(int, int)> pairs = input.Pairs ?? RowPairs.Among(RowMask.Of(input).Audio.RowsEverKnown());
        Tensor delays = ngcc?.Forward(input.Audio, pairs, maxDelay)
            ?? cat(PhatCorrelation.Of(input.Audio.unsqueeze(2), pairs, maxDelay), 1);
        return input with { Pairs = pairs, Delays = delays.MoveToOuterDisposeScope() };
    }

    public override void train(bool train = true)
    {
        base.train(train);
        ngcc?.eval();
    }
}
