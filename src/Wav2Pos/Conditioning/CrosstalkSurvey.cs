using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Measures how much every channel leaks into the others, which makes the pairs agree at lag zero in loud cells.
/// </summary>
internal sealed class CrosstalkSurvey(Rig rig)
{
    /// <summary>How far over the floor a cell must be. Noise that is common to the channels takes more to be drowned.</summary>
    private const float LoudDecibels = 8, LoudOverCommonNoiseDecibels = 22;

    /// <summary>
    /// The least agreement at lag zero to act on, which is a leak of -39 dB; and one that leaves no more than copies.
    /// </summary>
    private const float LeastCoherence = 0.02f, CopyCoherence = 0.6f;

    /// <summary>
    /// For a weak correlation of Gaussian signals, the mean cosine of their phase difference is this share of it.
    /// </summary>
    private const float PhaseShare = MathF.PI / 4;

    private const int LeastBins = 4000;

    private readonly ChannelPair[] pairs = [.. rig.Layout.Pairs.Where(pair => pair.Second < rig.Positions.Length)];

    /// <summary>[pair]: the summed cosines of the phase differences in loud cells, and their count.</summary>
    private readonly double[] cosines = new double[rig.Layout.Pairs.Length], counts = new double[rig.Layout.Pairs.Length];

    /// <summary>Adds the loud cells of some segments, and updates what was found.</summary>
    /// <param name="segments">Those that it has not seen.</param>
    /// <param name="floor">Of the latest seconds.</param>
    /// <param name="mayBeSource">Whether a source equally far from all microphones could be the cause instead.</param>
    /// <param name="found">Gets the result.</param>
    public void Add(ReadOnlySpan<Segment> segments, NoiseFloor floor, bool mayBeSource, Interference found)
    {
        float loud = found.HasCommonNoise ? LoudOverCommonNoiseDecibels : LoudDecibels;
        foreach (Segment segment in segments)
        {
            for (int band = 0; band < Segment.Bands; band++)
            {
                if (floor.Rise(segment, band) > loud)
                {
                    AddCell(segment, band);
                }
            }
        }

        float coherence = mayBeSource ? 0 : MedianCoherence();
        found.IsOneSignal = coherence > CopyCoherence;
        found.Crosstalk = coherence is > LeastCoherence and <= CopyCoherence ? LeakOf(coherence) : 0;
    }

    /// <summary>Among M channels of one level, a leak ε gives a pair the correlation 2ε + (M - 2)ε², near enough.</summary>
    private float LeakOf(float coherence)
    {
        float correlation = coherence / PhaseShare, others = Math.Max(1, rig.Positions.Length - 2);
        return (MathF.Sqrt(1 + (others * correlation)) - 1) / others;
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void AddCell(Segment segment, int band)
    {
        int start = band * segment.BinsPerBand, end = start + segment.BinsPerBand;
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            (int first, int second, _, int maxLag) = pairs[pair];
            if (band >= DiffuseField.FirstFreeBand(maxLag) && segment.Levels[first] > 0 && segment.Levels[second] > 0)
            {
                Spectrum one = segment.Phases[first], other = segment.Phases[second];
                Vector<float> sum = default;
                for (int bin = start; bin < end; bin += Lanes.Count)
                {
                    sum += one[bin].TimesConjugate(other[bin]).Re;
                }

                cosines[pair] += Vector.Sum(sum);
                counts[pair] += end - start;
            }
        }
    }

    /// <summary>The median is deaf to the few pairs that a source happens to be equally far from.</summary>
    private float MedianCoherence()
    {
        Span<float> coherences = stackalloc float[pairs.Length];
        int count = 0;
        for (int pair = 0; pair < pairs.Length; pair++)
        {
            if (counts[pair] >= LeastBins)
            {
                coherences[count++] = (float)(cosines[pair] / counts[pair]);
            }
        }

        coherences[..count].Sort();
        return 2 * count > pairs.Length ? coherences[(count - 1) / 2] : 0;
    }
}
