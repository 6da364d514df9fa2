using System.Numerics;
using Wav2Pos.Dsp;
using static System.FormattableString;

namespace Wav2Pos.Events;

/// <summary>How audio is cut into frames and bands. Higher sounds are shorter, so time is cut finer for a higher band.</summary>
internal sealed class Resolution
{
    private const int MostBands = 32;

    /// <summary>A room's first echoes follow the sound more closely than those outdoors.</summary>
    private const double IndoorWindowSeconds = 0.003, OutdoorWindowSeconds = 0.006;

    private const double LongestMemorySeconds = 0.1;

    /// <summary>The most periods of the highest frequency in a window, and in the memory.</summary>
    private const double WindowPeriods = 128, MemoryPeriods = 2400;

    /// <summary>A window is long enough to resolve this many parts of the band, and the memory holds this many frames.</summary>
    private const int FewestCells = 8, FewestMemoryFrames = 16;

    private const double NarrowestHz = 20;

    /// <summary>The bins in a Hann window's noise bandwidth, without padding.</summary>
    private const double HannBins = 1.5;

    /// <exception cref="InputException">The recording does not hold the band.</exception>
    public Resolution(int sampleRate, Band? wanted, bool isOutdoors)
    {
        SampleRate = sampleRate;
        double low = wanted?.LowHz ?? 0, high = Math.Min(wanted?.HighHz ?? sampleRate, 0.49 * sampleRate);
        if (high - low < NarrowestHz)
        {
            throw new InputException(Invariant($"The band from {low} to {wanted?.HighHz} Hz has less than {NarrowestHz} Hz ")
                + Invariant($"within the audio, which reaches {sampleRate / 2} Hz. Give a band in Hz, as in 2000-6000."));
        }

        double seconds = Math.Min(isOutdoors ? OutdoorWindowSeconds : IndoorWindowSeconds, WindowPeriods / high);
        seconds = Math.Max(seconds, FewestCells / (high - low));
        Hop = (int)(seconds * sampleRate / 2);
        FftLength = Math.Max(Fft.MinLength, (int)BitOperations.RoundUpToPowerOf2((uint)(2 * Hop)));
        Window = [.. Taper.Tukey(2 * Hop, 0.5), .. new float[FftLength - (2 * Hop)]];
        MemoryFrames = Math.Max(FewestMemoryFrames, Frames(Math.Min(LongestMemorySeconds, MemoryPeriods / high)));
        BinsPerCell = HannBins * FftLength / (2 * Hop);
        Edges = EdgesBetween(Math.Max(low / BinHz, BinsPerCell / HannBins), high / BinHz);
    }

    public int SampleRate { get; }

    /// <summary>
    /// Samples from one frame to the next. A frame is two hops long, so frame n is centred on sample (n + 1) hops.
    /// </summary>
    public int Hop { get; }

    public double HopSeconds => (double)Hop / SampleRate;

    public int FftLength { get; }

    /// <summary>A frame's taper, padded with zeros to <see cref="FftLength"/>.</summary>
    public float[] Window { get; }

    /// <summary>The time constant of the past that a sound has to rise above.</summary>
    public int MemoryFrames { get; }

    public double MemorySeconds => MemoryFrames * HopSeconds;

    /// <summary>The first bin of each band, and then the bin after the last band.</summary>
    public int[] Edges { get; }

    public int BandCount => Edges.Length - 1;

    public double BinHz => (double)SampleRate / FftLength;

    /// <summary>The bins that make one independent measurement of noise.</summary>
    public double BinsPerCell { get; }

    public int Frames(double seconds) => (int)Math.Round(seconds / HopSeconds);

    public Band BandOf(int band) => new((Edges[band] - 0.5) * BinHz, (Edges[band + 1] - 0.5) * BinHz);

    /// <summary>
    /// The bands that lie mostly within a range of frequencies, or else those that touch it. All, if it is null.
    /// </summary>
    public int[] BandsOf(Band? range)
    {
        int[] touched = [.. Enumerable.Range(0, BandCount).Where(band => range?.Overlaps(BandOf(band)) != false)];
        double MiddleHz(int band) => (BandOf(band).LowHz + BandOf(band).HighHz) / 2;
        int[] within = [.. touched.Where(band => !(MiddleHz(band) < range?.LowHz || MiddleHz(band) > range?.HighHz))];
        return within.Length > 0 ? within : touched;
    }

    /// <summary>Bands widen upwards, as low sounds carry furthest and would be lost in a wide first band.</summary>
    private int[] EdgesBetween(double lowBin, double highBin)
    {
        int narrowest = (int)Math.Round(BinsPerCell), last = (int)Math.Round(highBin) + 1;
        List<int> edges = [(int)Math.Round(lowBin)];
        for (int band = 1; band < MostBands; band++)
        {
            int edge = (int)Math.Round(Math.Pow(double.Lerp(Math.Sqrt(lowBin), Math.Sqrt(highBin), (double)band / MostBands), 2));
            if (edge - edges[^1] >= narrowest && last - edge >= narrowest)
            {
                edges.Add(edge);
            }
        }

        return [.. edges, last];
    }
}
