using System.Numerics.Tensors;
using static Wav2Pos.Conditioning.ShortWindow;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Measures a background's power in the quiet cells of some segments, as the <see cref="SpectralGate"/> will see it.
/// </summary>
internal sealed class BackgroundMeter(int microphoneCount, List<Segment> segments, NoiseFloor floor)
{
    private const int BinsPerBand = Bins / Segment.Bands, MostCells = 6;

    private readonly WindowSpectra window = new(microphoneCount, Length);
    private readonly CommonNoiseCanceller canceller = new(microphoneCount);

    /// <summary>[bin]: 1 where the present segment counts; how many windows have counted; and one window's power.</summary>
    private readonly float[] weights = new float[Bins], counts = new float[Bins], power = new float[Bins];

    public void Measure(Background background)
    {
        for (int microphone = 0; microphone < microphoneCount; microphone++)
        {
            background.IsLive[microphone] = segments[^1].Levels[microphone] > 0;
        }

        // The gate works on what is left once common noise is cancelled, so that comes first.
        if (background.IsElectrical)
        {
            Average(background, isOfCommon: true, [background.CommonPower]);
        }

        Average(background, isOfCommon: false, background.Power);
    }

    private void Average(Background background, bool isOfCommon, ReadOnlySpan<float[]> means)
    {
        Span<int> cells = stackalloc int[Segment.Bands];
        Array.Clear(counts);
        foreach (float[] mean in means)
        {
            Array.Clear(mean);
        }

        for (int index = segments.Count - 1; index >= 0; index--)
        {
            ChooseBands(segments[index], cells);
            float[][] samples = segments[index].Audio.Samples;
            for (int start = 0; start + Length <= samples[0].Length && weights.Contains(1); start += Length)
            {
                window.Take(samples, start);
                AddWindow(background, isOfCommon, means);
            }
        }

        foreach (float[] mean in means)
        {
            TensorPrimitives.Divide(mean, counts, mean);
        }
    }

    /// <summary>The latest quiet cells of each band count, up to a number.</summary>
    private void ChooseBands(Segment segment, Span<int> cells)
    {
        for (int band = 0; band < Segment.Bands; band++)
        {
            int weight = cells[band] < MostCells && floor.IsQuiet(segment, band) ? 1 : 0;
            weights.AsSpan(band * BinsPerBand, BinsPerBand).Fill(weight);
            cells[band] += weight;
        }
    }

    private void AddWindow(Background background, bool isOfCommon, ReadOnlySpan<float[]> sums)
    {
        if (isOfCommon)
        {
            canceller.TakeMean(window.Spectra, background.IsLive);
        }
        else if (background.IsElectrical)
        {
            canceller.Cancel(window.Spectra, background);
        }

        TensorPrimitives.Add(counts, weights, counts);
        for (int index = 0; index < sums.Length; index++)
        {
            Array.Clear(power);
            (isOfCommon ? canceller.Common : window.Spectra[index]).AddPowerTo(power);
            TensorPrimitives.MultiplyAdd(power, weights, sums[index], sums[index]);
        }
    }
}
