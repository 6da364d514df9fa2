namespace Wav2Pos.Models;

/// <summary>The sizes of an onset network.</summary>
/// <param name="Bands">Groups of neighbouring bins, each of which is one position of the convolutions.</param>
/// <param name="Width">Channels of the spectrogram's convolutions.</param>
/// <param name="Depth">Residual convolutions, whose dilation doubles from each to the next.</param>
/// <param name="LagFilters">Filters along the lag axis, not counting their mirror images.</param>
internal sealed record OnsetArchitecture(int Bands = 16, int Width = 16, int Depth = 3, int LagFilters = 8) : IArchitecture
{
    /// <summary>Correlations per pair: of the whole window, and of its first, middle and last half.</summary>
    public const int Views = 4;

    public const int Masks = 2, LagTaps = 13, OutputTaps = 5;

    public static (int Steps, int Bands) DilationOf(int depth) => (1 << depth, 1 + (depth / 2));

    public string? FindFault() =>
        this is { Bands: 8 or 16 or 32, Width: >= 1 and <= 256, Depth: >= 0 and <= 6, LagFilters: >= 1 and <= 64 }
            ? null
            : "its onset network has impossible sizes";

    public double CountLargeWeights() => 9.0 * Width * Width * Depth;
}
