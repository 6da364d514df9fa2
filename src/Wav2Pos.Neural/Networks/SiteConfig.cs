using Wav2Pos.Models;

namespace Wav2Pos.Neural.Networks;

/// <summary>The shape of a <see cref="SiteNetwork"/>.</summary>
/// <param name="Autoencoder">Its delay feature length is 2τ + 1, unless the features are softened.</param>
/// <param name="Ngcc">The network that scores delays. With neither this nor an onset network, GCC-PHAT does.</param>
/// <param name="Onset">The other such network, which gives only softened features.</param>
/// <param name="LagsPerBin">
/// Softens the delay features: they are probabilities, pooled in bins this many lags apart. Null is the paper's raw scores.
/// </param>
/// <param name="FaintPeaks">
/// Whether softened features keep every lag that is likelier than chance, as logarithms. Otherwise they keep only clear peaks.
/// </param>
/// <param name="PairsOnce">
/// Whether softened features give each pair in one order, by position, which halves the work. The paper gives both orders.
/// </param>
internal sealed record SiteConfig(
    Wav2PosConfig Autoencoder,
    NgccPhatConfig? Ngcc = null,
    OnsetArchitecture? Onset = null,
    int? LagsPerBin = null,
    bool FaintPeaks = false,
    bool PairsOnce = false) : IArchitecture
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
        _ when Ngcc?.ShortestFrame() > Autoencoder.AudioLength => "the frame is too short for NGCC-PHAT's filters",
        _ => null,
    };

    public double CountLargeWeights() =>
        Autoencoder.CountLargeWeights() + (Ngcc?.CountLargeWeights() ?? 0) + (Onset?.CountLargeWeights() ?? 0);

    /// <summary>A checkpoint knows its run by this text, so a setting that came later shows only where it is used.</summary>
    public override string ToString() =>
        $"SiteConfig {{ Autoencoder = {Autoencoder}, Ngcc = {Ngcc}, Onset = {Onset}, LagsPerBin = {LagsPerBin}"
        + $"{(FaintPeaks ? ", FaintPeaks" : "")}{(PairsOnce ? ", PairsOnce" : "")} }}";
}
