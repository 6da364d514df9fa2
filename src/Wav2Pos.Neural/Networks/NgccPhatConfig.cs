using Wav2Pos.Models;

namespace Wav2Pos.Neural.Networks;

/// <summary>The shape of an <see cref="NgccPhat"/>. The defaults are its authors'.</summary>
/// <param name="Channels">The width of every layer. The work grows with its square.</param>
/// <param name="SincTaps">The length of the band-pass filters, which is odd.</param>
/// <param name="Dropout">The share dropped after each layer of the head, in training.</param>
/// <param name="TaperShare">
/// Of each end of a frame that fades out. Its authors have no taper, and the ends then correlate at lag zero.
/// </param>
/// <param name="PhatFloor">Added to the magnitude that the phase transform divides by. Bins under it stay weak.</param>
internal sealed record NgccPhatConfig(
    int Channels = 128,
    int SincTaps = 1023,
    double Dropout = 0.5,
    double TaperShare = 0,
    double PhatFloor = PhatCorrelation.AuthorsFloor) : IArchitecture
{
    /// <summary>The widths of the convolutions, in the backbone and again in the head.</summary>
    public static IReadOnlyList<int> Kernels { get; } = [11, 9, 7];

    public string? FindFault() => this switch
    {
        { Channels: < 1 or > 1024 } => "NGCC-PHAT takes from 1 to 1024 channels",
        _ when SincTaps is < 3 or > 4095 || SincTaps % 2 == 0 => "NGCC-PHAT's filters take an odd number of taps from 3 to 4095",
        { Dropout: not (>= 0 and < 1) } => "dropout must be at least 0 and under 1",
        { TaperShare: not (>= 0 and <= 0.5) } => "a taper takes from 0 to half of each end",
        { PhatFloor: not (>= 1e-12 and <= 1e12) } => "the phase transform's floor must be from 1e-12 to 1e12",
        _ => null,
    };

    public double CountLargeWeights() => 2.0 * Channels * Channels * Kernels.Sum();

    /// <summary>A checkpoint knows its run by this text, so a setting that came later shows only where it is used.</summary>
    public override string ToString() => $"NgccPhatConfig {{ Channels = {Channels}, SincTaps = {SincTaps}, Dropout = {Dropout}"
        + (TaperShare > 0 ? $", TaperShare = {TaperShare}, PhatFloor = {PhatFloor} }}" : " }");
}
