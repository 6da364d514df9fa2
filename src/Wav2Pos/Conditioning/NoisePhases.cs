using System.Numerics;
using Wav2Pos.Dsp;

namespace Wav2Pos.Conditioning;

/// <summary>
/// Random phases at magnitude 1 for short spectra, the same in every run. Each draw is another stretch of one table.
/// </summary>
internal sealed class NoisePhases
{
    private const int TableBins = 8192;

    private static readonly Lazy<Spectrum> Table = new(NewTable);

    private readonly Random random = new(1);
    private Spectrum? table;
    private int offset;

    /// <summary>A vector of bins of the latest draw.</summary>
    public Lanes this[int bin] => table![offset + bin];

    public void Draw()
    {
        table ??= Table.Value;
        offset = random.Next((TableBins - ShortWindow.Bins) / AlignedFloats.PerLine) * AlignedFloats.PerLine;
    }

    private static Spectrum NewTable()
    {
        var random = new Random(1);
        var table = new Spectrum(2 * TableBins);
        Span<float> angles = stackalloc float[Lanes.Count];
        for (int bin = 0; bin < TableBins; bin += Lanes.Count)
        {
            foreach (ref float angle in angles)
            {
                angle = MathF.Tau * random.NextSingle();
            }

            table[bin] = FastMath.Phasor(new Vector<float>(angles));
        }

        return table;
    }
}
