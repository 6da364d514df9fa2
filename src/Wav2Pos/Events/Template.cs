namespace Wav2Pos.Events;

/// <summary>
/// A sound as the microphone that hears it best does. That microphone is the anchor, and the others are matched to it.
/// </summary>
internal sealed class Template
{
    /// <summary>A sound's rise may pause for this many frames, and must be at least this share of its peak to go on.</summary>
    private const int PauseFrames = 3;
    private const float EdgeShare = 0.05f;

    /// <summary>A sound starts where its rise first reaches this share of the peak.</summary>
    private const float OnsetShare = 0.25f;

    /// <summary>Bands with less than this share of the strongest band's weight hold only splatter.</summary>
    private const float BandShare = 0.1f;

    /// <summary>A held sound goes on while it is this many times the noise, and this share of its peak.</summary>
    private const float HeldLevel = 4, HeldShare = 0.03f, HeldMemories = 5;

    private Template(int anchor, int first, int end, (int Band, int Frame, float Weight)[] cells)
    {
        (Anchor, First, Length) = (anchor, first, end - first);
        var byBand = cells.AggregateBy(cell => cell.Band, 0f, (sum, cell) => sum + cell.Weight).ToArray();
        float strongest = byBand.Max(band => band.Value);
        Bands = [.. byBand.Where(band => band.Value >= BandShare * strongest).Select(band => band.Key).Order()];
        Cells = [.. cells.Where(cell => Bands.Contains(cell.Band))];
        var byFrame = Cells.AggregateBy(cell => cell.Frame, 0f, (sum, cell) => sum + cell.Weight).ToArray();
        float peak = byFrame.Max(frame => frame.Value);
        Onset = byFrame.Where(frame => frame.Value >= OnsetShare * peak).Min(frame => frame.Key);
        LastRise = byFrame.Where(frame => frame.Value >= OnsetShare * peak).Max(frame => frame.Key);
    }

    public int Anchor { get; }

    /// <summary>Whether it was cut around one onset. A detection's may hold several sounds.</summary>
    public bool IsSingle => Onset - First <= PauseFrames + 2;

    /// <summary>[band]: how much each counts when waveforms are compared. Null if all count alike.</summary>
    public float[]? BandWeights { get; private init; }

    public bool IsDetected => BandWeights is not null;

    /// <summary>From 0 to 1: how well onsets describe the sound. Those within a held one are more likely a neighbour's.</summary>
    public double RisingShare { get; private init; } = 1;

    /// <summary>The map's strength at its onset.</summary>
    public float Strength { get; private init; }

    /// <summary>Its first frame in the block.</summary>
    public int First { get; }

    /// <summary>In frames.</summary>
    public int Length { get; }

    /// <summary>The frame in which the sound starts.</summary>
    public int Onset { get; }

    /// <summary>The last frame in which a part of the sound starts.</summary>
    public int LastRise { get; }

    /// <summary>The bands that the sound is in, lowest first.</summary>
    public int[] Bands { get; }

    /// <summary>The cells of the anchor's map that belong to the sound, with their rise.</summary>
    public (int Band, int Frame, float Weight)[] Cells { get; }

    /// <summary>The sound around a peak of the map's strength. Null if most of it has been erased.</summary>
    public static Template? Around(OnsetMap map, int anchor, int peak, Resolution resolution)
    {
        int[] bands = [.. Enumerable.Range(0, resolution.BandCount)];
        float Left(int frame) => frame < 0 || frame >= map.FrameCount ? 0 : bands.Sum(band => map.Excess(band)[frame]);
        float height = Left(peak);
        int Edge(int step, int mostFrames)
        {
            int edge = peak;
            for (int frame = peak; Math.Abs(frame - edge) <= PauseFrames && Math.Abs(frame - peak) <= mostFrames; frame += step)
            {
                edge = Left(frame) > EdgeShare * height ? frame : edge;
            }

            return edge;
        }

        (int first, int last) = (Edge(-1, resolution.MemoryFrames), Edge(1, 2 * resolution.MemoryFrames));
        return height >= 0.5f * map.Strength[peak] && CellsOf(map, first, last + 1, bands, isGated: true) is [_, ..] cells
            ? new Template(anchor, cells.Min(cell => cell.Frame), cells.Max(cell => cell.Frame) + 1, cells) { Strength = height }
            : null;
    }

    /// <summary>
    /// The sound that fills a detection's frames and bands, or null if the microphone was not recording. A band counts by how
    /// long it is loud, so that a neighbour's brief call at the edge of the box does not take over.
    /// </summary>
    public static Template? Filling(OnsetMap map, int anchor, int first, int end, int[] bands, Resolution resolution)
    {
        float[] weights = new float[map.Floor.Length];
        foreach (int band in bands)
        {
            weights[band] = map.Loudness(band, first, end);
        }

        float most = weights.Max() + 1e-9f;
        weights = Array.ConvertAll(weights, weight => weight * weight / (most * most));

        // A sound that swells slowly has no clear onset, and one that is held has none at its end. Its waveform still serves.
        var cells = CellsOf(map, first, end, bands, isGated: true) is [_, ..] clear
            ? clear
            : CellsOf(map, first, end, bands, isGated: false);
        cells = [.. cells.Select(cell => cell with { Weight = cell.Weight * weights[cell.Band] }).Where(cell => cell.Weight > 0)];
        if (cells.Length == 0)
        {
            return null;
        }

        int[] filled = [.. bands.Where(band => weights[band] > BandShare)];
        float least = Math.Max(HeldLevel, HeldShare * map.PeakLevel(filled, first, end - first));
        int[] loud = [.. Enumerable.Range(first, end - first).Where(frame => map.Level(filled, frame) > least)];
        int[] frames = [.. loud, .. cells.Select(cell => cell.Frame)];
        bool isHeld = loud.Length > HeldMemories * resolution.MemoryFrames;
        return new Template(anchor, frames.Min(), frames.Max() + 1, cells)
        {
            BandWeights = weights,
            RisingShare = isHeld ? Math.Min(1, (double)cells.Length / (loud.Length * filled.Length) * 2) : 1,
        };
    }

    private static (int Band, int Frame, float Weight)[] CellsOf(OnsetMap map, int first, int end, int[] bands, bool isGated)
    {
        List<(int Band, int Frame, float Weight)> cells = [];
        foreach (int band in bands)
        {
            for (int frame = Math.Max(0, first); frame < Math.Min(end, map.FrameCount); frame++)
            {
                if ((!isGated || map.Excess(band)[frame] > 0) && map.Rise(band)[frame] > OnsetMap.NoiseMean)
                {
                    cells.Add((band, frame, map.Rise(band)[frame] - OnsetMap.NoiseMean));
                }
            }
        }

        return [.. cells];
    }
}
