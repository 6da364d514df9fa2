using TorchSharp.Modules;
using Wav2Pos.Delays.Onsets;
using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;
using static Wav2Pos.Delays.Onsets.OnsetFeatures;
using static Wav2Pos.Models.OnsetArchitecture;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.Networks;

/// <summary>
/// Scores delays in two learned steps with a cross-correlation between them. <see cref="Weigh"/> learns which cells of a
/// microphone's spectrogram to trust: onsets, where the direct sound dominates. <see cref="FilterLags"/> learns what a true
/// peak looks like, also when a moving source smears it. Both are convolutions, so any window and any largest delay fit.
/// </summary>
internal sealed class OnsetNetwork : Network
{
    private readonly Linear embed, toMasks, direct;
    private readonly ModuleList<Conv2d> blocks;
    private readonly Parameter bandBias, lagFilters, lagBias, outputFilter;

    public OnsetNetwork(OnsetArchitecture architecture)
        : base(nameof(OnsetNetwork))
    {
        Architecture = architecture;
        (int width, int bandBins) = (architecture.Width, Bins / architecture.Bands);
        embed = nn.Linear(bandBins * PerBin, width, hasBias: false);
        bandBias = Token(architecture.Bands * width);
        blocks = nn.ModuleList([.. Enumerable.Range(0, architecture.Depth).Select(depth =>
            nn.Conv2d(width, width, (3, 3), padding: DilationOf(depth), dilation: DilationOf(depth)))]);
        toMasks = nn.Linear(width, Masks * bandBins);
        direct = nn.Linear(bandBins * PerBin, Masks * bandBins, hasBias: false);
        lagFilters = Token(architecture.LagFilters * Views * LagTaps);
        lagBias = Token(architecture.LagFilters);
        outputFilter = Token(architecture.LagFilters * OutputTaps);
        RegisterComponents();

        // Start from plain correlation, which already works.
        using var frozen = no_grad();
        direct.weight.zero_();
        LagFilters.mul_(Kept(2.5)).select(2, LagTaps / 2).AddInPlace(0.15);
        OutputFilter.mul_(Kept(2.5)).select(2, OutputTaps / 2).AddInPlace(0.1);
    }

    /// <summary>[filter, view, tap].</summary>
    private Tensor LagFilters => lagFilters.view(-1, Views, LagTaps);

    /// <summary>[1, filter, tap].</summary>
    private Tensor OutputFilter => outputFilter.view(1, -1, OutputTaps);

    public OnsetArchitecture Architecture { get; }

    /// <summary>The present weights on the kernels that locate.</summary>
    public OnsetModel ToDelayModel() => new(Architecture, new NamedWeights(new ModelFile("onset", "", Weights.Of(this))));

    /// <summary>From features [channel, feature, step, bin] to weights from 0 to 1, [channel, step, mask, bin].</summary>
    public Tensor Weigh(Tensor features)
    {
        (long channels, long steps, long bands) = (features.shape[0], features.shape[2], Architecture.Bands);

        // A band's bins share a position, which divides the cost. Features stay last in memory, where convolutions are fastest.
        Tensor input = features.permute(0, 2, 3, 1).reshape(channels * steps * bands, -1);
        Tensor embedded = embed.call(input).view(channels * steps, -1).AddInPlace(bandBias).relu_();
        Tensor hidden = embedded.view(channels, steps, bands, -1).permute(0, 3, 1, 2);
        foreach (Conv2d block in blocks)
        {
            hidden = block.Convolve(hidden).relu_().Plus(hidden); // [channel, width, step, band]
        }

        return toMasks.call(hidden.permute(0, 2, 3, 1).flatten(0, 2)).addmm_(input, direct.weight.t()).sigmoid_()
            .view(channels, steps, bands, Masks, -1).transpose(2, 3).reshape(channels, steps, Masks, Bins);
    }

    /// <summary>From correlations [batch, view, lag] to log-likelihoods [batch, lag].</summary>
    public Tensor FilterLags(Tensor correlations)
    {
        // Every filter comes with its mirror image, so that swapping a pair's microphones only reverses the scores.
        static Tensor Mirrored(Tensor filters, int axis) => cat([filters, filters.flip(2)], axis);
        Tensor hidden = Convolutions.Along(correlations, Mirrored(LagFilters, 0), lagBias.repeat(2));
        return Convolutions.Along(hidden.relu_(), Mirrored(OutputFilter, 1)).squeeze(1);
    }
}
