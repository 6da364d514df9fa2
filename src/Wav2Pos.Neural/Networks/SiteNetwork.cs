using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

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
