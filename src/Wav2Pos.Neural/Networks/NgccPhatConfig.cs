using Wav2Pos.Models;

namespace Wav2Pos.Neural.Networks;

/// <summary>The shape of an <see cref="NgccPhat"/>. The defaults are its authors'.</summary>
/// <param name="Channels">The width of every layer. The work grows with its square.</param>
/// <param name="SincTaps">The length of the band-pass filters, which is odd.</param>
/// <param name="Dropout">The share dropped after each layer of the head, in training.</param>
/// <param name="IsCompact">Whether it has the changes of <see cref="CompactNgcc"/>.</param>
internal sealed record NgccPhatConfig(
    int Channels = 128, int SincTaps = 1023, double Dropout = 0.5, bool IsCompact = false) : IArchitecture
{
    /// <summary>The widths of the convolutions, in the backbone and again in the head.</summary>
    public static IReadOnlyList<int> Kernels { get; } = [11, 9, 7];

    /// <summary>In samples, of the backbone's layer at this depth. A layer whose taps are apart looks only back.</summary>
    public int TapSpacing(int depth) => IsCompact && depth == 1 ? CompactNgcc.TapSpacing : 1;

    /// <summary>In samples: no filter may wrap around a frame twice.</summary>
    public int ShortestFrame() => 1 + Math.Max(SincTaps / 2, (Kernels[1] - 1) * TapSpacing(depth: 1));

    /// <summary>Added to the magnitude that the phase transform divides by.</summary>
    public float PhatFloor() => IsCompact ? CompactNgcc.PhatFloor : PhatCorrelation.AuthorsFloor;

    /// <summary>Channels whose ends have faded out need no zeros after them, which halves the work of correlating them.</summary>
    public int FftLength(int frameLength) => IsCompact ? frameLength : 2 * frameLength;

    public string? FindFault() => this switch
    {
        { Channels: < 1 or > 1024 } => "NGCC-PHAT takes from 1 to 1024 channels",
        _ when SincTaps is < 3 or > 4095 || SincTaps % 2 == 0 => "NGCC-PHAT's filters take an odd number of taps from 3 to 4095",
        { Dropout: not (>= 0 and < 1) } => "dropout must be at least 0 and under 1",
        _ => null,
    };

    public double CountLargeWeights() => 2.0 * Channels * Channels * Kernels.Sum();

    /// <summary>A checkpoint knows its run by this text, so a setting that came later shows only where it is used.</summary>
    public override string ToString() => $"NgccPhatConfig {{ Channels = {Channels}, SincTaps = {SincTaps}, Dropout = {Dropout}"
        + (IsCompact ? ", IsCompact }" : " }");
}
