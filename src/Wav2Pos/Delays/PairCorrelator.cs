using System.Numerics;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Delays;

/// <summary>A source of each pair's cross-spectrum: the first channel's spectrum times the conjugate of the second's.</summary>
internal interface ICrossSpectra
{
    void Write(ChannelPair pair, float gain, Spectrum product);
}

/// <summary>Circular cross-correlation of every pair of a layout. One instance per thread.</summary>
internal sealed class PairCorrelator(DelayLayout layout, int length, DiffuseCanceller? diffuse = null)
{
    private readonly TwinFft fft = new(length);
    private readonly Spectrum[] products = Spectrum.Many(2, length);
    private readonly ChannelProducts ofChannels = new();

    /// <summary>Writes scale times the sum over n of first[n + lag] second[n], guards included.</summary>
    public void Correlate(Spectrum[] spectra, float scale, Span<float> correlations)
    {
        ofChannels.Spectra = spectra;
        Correlate(ofChannels, scale, correlations);
    }

    public void Correlate(ICrossSpectra source, float scale, Span<float> correlations)
    {
        ChannelPair[] pairs = layout.Pairs;
        for (int one = 0; one < pairs.Length; one += 2)
        {
            int other = Math.Min(one + 1, pairs.Length - 1);
            source.Write(pairs[one], scale / length, products[0]);
            source.Write(pairs[other], scale / length, products[1]);
            diffuse?.Apply(one, products[0]);
            diffuse?.Apply(other, products[1]);
            fft.Inverse(products[0], products[1]);
            Unwrap(fft.First, pairs[one].MinLag - DelayLayout.Guard, correlations[layout.GuardedRow(one)]);
            Unwrap(fft.Second, pairs[other].MinLag - DelayLayout.Guard, correlations[layout.GuardedRow(other)]);
        }
    }

    private static void Unwrap(ReadOnlySpan<float> circle, int firstLag, Span<float> row)
    {
        for (int start = firstLag & (circle.Length - 1); !row.IsEmpty; start = 0)
        {
            int count = Math.Min(row.Length, circle.Length - start);
            circle.Slice(start, count).CopyTo(row);
            row = row[count..];
        }
    }

    private sealed class ChannelProducts : ICrossSpectra
    {
        public Spectrum[] Spectra { get; set; } = [];

        [MethodImpl(MethodImplOptions.AggressiveOptimization)]
        public void Write(ChannelPair pair, float gain, Spectrum product)
        {
            Spectrum first = Spectra[pair.First], second = Spectra[pair.Second];
            ArgumentOutOfRangeException.ThrowIfGreaterThan(product.Count, Math.Min(first.Count, second.Count));
            for (int bin = 0; bin < product.Count; bin += Lanes.Count)
            {
                product[bin] = first[bin].TimesConjugate(second[bin]) * new Vector<float>(gain);
            }
        }
    }
}
