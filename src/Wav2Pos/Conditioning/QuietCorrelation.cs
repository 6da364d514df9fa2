using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Delays;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Conditioning;

/// <summary>GCC-PHAT summed over the quiet cells of some segments, which shows a source too weak for any one frame.</summary>
internal sealed class QuietCorrelation(Rig rig, List<Segment> segments, NoiseFloor floor, float[] signs) : ICrossSpectra
{
    /// <summary>More cells of a band would cost time, and show only sources too weak to matter.</summary>
    private const int MostCells = 8;

    private readonly PairCorrelator correlator = new(rig.Layout, rig.WindowLength);

    /// <summary>[band]: the segments in which it is quiet.</summary>
    private readonly List<Segment>[] quiet = [.. Enumerable.Range(0, Segment.Bands).Select(_ => new List<Segment>())];

    /// <summary>The summed squares of the cross-spectra's imaginary parts, and what unrelated phases would give.</summary>
    private double imaginaryPower, chancePower;

    /// <summary>
    /// Whether the phases repeat from cell to cell at other values than 0, as a room makes them do and a wire does not.
    /// </summary>
    public bool HasRoomResponse => imaginaryPower > 1.25 * chancePower;

    public void Run(DelayScores scores)
    {
        for (int band = 0; band < Segment.Bands; band++)
        {
            quiet[band].Clear();
            for (int index = segments.Count - 1; index >= 0 && quiet[band].Count < MostCells; index--)
            {
                if (floor.IsQuiet(segments[index], band))
                {
                    quiet[band].Add(segments[index]);
                }
            }
        }

        (imaginaryPower, chancePower) = (0, 0);
        correlator.Correlate(this, 1, scores.Values);
        scores.Centre();
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Write(ChannelPair pair, float gain, Spectrum product)
    {
        product.Clear();
        Vector<float> scale = new(gain * signs[pair.First] * signs[pair.Second]), squares = default;
        int binsPerBand = rig.WindowLength / 2 / Segment.Bands;
        for (int band = DiffuseField.FirstFreeBand(pair.MaxLag) / 2; band < Segment.Bands; band++)
        {
            int start = band * binsPerBand, end = start + binsPerBand;
            foreach (Segment segment in quiet[band])
            {
                Spectrum first = segment.Phases[pair.First], second = segment.Phases[pair.Second];
                for (int bin = start; bin < end; bin += Lanes.Count)
                {
                    product[bin] += first[bin].TimesConjugate(second[bin]);
                }
            }

            for (int bin = start; bin < end; bin += Lanes.Count)
            {
                squares += product[bin].Im * product[bin].Im;
                product[bin] *= scale;
            }

            chancePower += 0.5 * quiet[band].Count * binsPerBand;
        }

        imaginaryPower += Vector.Sum(squares);
    }
}
