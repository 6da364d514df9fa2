namespace Wav2Pos.Conditioning;

/// <summary>The level that each band keeps returning to over some seconds, by which the surveys sort the cells.</summary>
internal sealed class NoiseFloor
{
    /// <summary>A cell within this of the floor holds little but what is always there. Steady noise swings by 1 dB.</summary>
    private const float QuietDecibels = 2.5f;

    /// <summary>The floor is this quantile of a band's levels.</summary>
    private const double Quantile = 0.15;

    /// <summary>[band].</summary>
    public float[] Decibels { get; } = new float[Segment.Bands];

    public void Measure(List<Segment> segments)
    {
        Span<float> levels = stackalloc float[segments.Count];
        for (int band = 0; band < Segment.Bands; band++)
        {
            for (int index = 0; index < segments.Count; index++)
            {
                levels[index] = segments[index].Decibels[band];
            }

            levels.Sort();
            Decibels[band] = levels[(int)(Quantile * levels.Length)];
        }
    }

    /// <summary>How far a cell lies over the floor, in dB.</summary>
    public float Rise(Segment segment, int band) => segment.Decibels[band] - Decibels[band];

    public bool IsQuiet(Segment segment, int band) => Rise(segment, band) < QuietDecibels;
}
