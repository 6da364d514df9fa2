using System.Numerics;
using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Dsp;

namespace Wav2Pos.Conditioning;

/// <summary>
/// How a steady source arrives at the microphones, echoes and all. In each bin that is the main eigenvector of their covariance
/// while nothing else sounds, which power iteration finds without forming the matrix.
/// </summary>
internal sealed class SteadySignature(int microphoneCount, int windowLength)
{
    /// <summary>A bin of the source seldom has more than so many times its mean power. Chosen on simulated rooms.</summary>
    private const float Headroom = 4;

    /// <summary>[microphone]: a unit vector in each bin, and the covariance times that vector.</summary>
    private readonly Spectrum[] vector = Spectrum.Many(microphoneCount, windowLength);
    private readonly Spectrum[] product = Spectrum.Many(microphoneCount, windowLength);

    /// <summary>[bin]: the windows that were added, and their summed power.</summary>
    private readonly float[] counts = new float[windowLength / 2], traces = new float[windowLength / 2];

    /// <summary>[bin]: the power along the vector, and the share of that amplitude to subtract. The rest is noise.</summary>
    private readonly float[] powers = new float[windowLength / 2], shares = new float[windowLength / 2];

    /// <summary>[bin]: the power of all microphones, before and after <see cref="TurnIntoChange"/>.</summary>
    private readonly float[] before = new float[windowLength / 2], after = new float[windowLength / 2];

    /// <summary>[microphone]: its level, by which it is divided so that its gain does not matter. 0 leaves it out.</summary>
    public float[] Levels { get; } = new float[microphoneCount];

    /// <summary>[bin of a <see cref="ShortWindow"/>]: the share of the background's power that subtracting leaves.</summary>
    public float[] LeftShares { get; } = new float[ShortWindow.Bins];

    /// <summary>Adds a window to the present iteration.</summary>
    /// <param name="spectra">[microphone].</param>
    /// <param name="band">One in which the window holds nothing but the background.</param>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Add(Spectrum[] spectra, int band)
    {
        int binsPerBand = counts.Length / Segment.Bands;
        for (int bin = band * binsPerBand; bin < (band + 1) * binsPerBand; bin += Lanes.Count)
        {
            Lanes along = Along(spectra, bin);
            Vector<float> trace = new(traces, bin);
            for (int microphone = 0; microphone < microphoneCount; microphone++)
            {
                Lanes heard = spectra[microphone][bin] * GainOf(microphone);
                product[microphone][bin] += heard.TimesConjugate(along);
                trace += heard.Power;
            }

            trace.CopyTo(traces, bin);
            (new Vector<float>(counts, bin) + Vector<float>.One).CopyTo(counts, bin);
        }
    }

    /// <summary>Ends an iteration. A bin without any window starts afresh, and has nothing subtracted.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Iterate()
    {
        Vector<float> tiny = new(1e-9f), others = new(Math.Max(1, microphoneCount - Levels.AsSpan().Count(0f) - 1));
        for (int bin = 0; bin < counts.Length; bin += Lanes.Count)
        {
            Vector<float> squares = default;
            for (int microphone = 0; microphone < microphoneCount; microphone++)
            {
                product[microphone][bin] += new Lanes(tiny, default);
                squares += product[microphone][bin].Power;
            }

            for (int microphone = 0; microphone < microphoneCount; microphone++)
            {
                vector[microphone][bin] = product[microphone][bin].OverRootOf(squares);
                product[microphone][bin] = default;
            }

            Vector<float> count = Vector.MaxNative(new Vector<float>(counts, bin), Vector<float>.One);
            Vector<float> power = Vector.SquareRoot(squares) / count;
            Vector<float> trace = Vector.MaxNative(new Vector<float>(traces, bin) / count, power);
            Vector<float> ownNoise = Vector.MinNative((trace - power) / others, power);
            power.CopyTo(powers, bin);
            (Vector<float>.One - Vector.SquareRoot(ownNoise / power)).CopyTo(shares, bin);
            trace.CopyTo(before, bin);
            (trace - power + ownNoise).CopyTo(after, bin);
        }

        Array.Clear(counts);
        Array.Clear(traces);
        for (int bin = 0, width = counts.Length / ShortWindow.Bins; bin < ShortWindow.Bins; bin++)
        {
            float whole = TensorPrimitives.Sum<float>(before.AsSpan(bin * width, width));
            float left = TensorPrimitives.Sum<float>(after.AsSpan(bin * width, width));
            LeftShares[bin] = whole < 1e-6f ? 1 : left / whole;
        }
    }

    /// <summary>
    /// Replaces a window's spectra by what must be added to them to take the source out. Another sound that lies along the
    /// vector is louder than the source ever is, and mostly stays.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void TurnIntoChange(Spectrum[] spectra)
    {
        for (int bin = 0; bin < counts.Length; bin += Lanes.Count)
        {
            Lanes along = Along(spectra, bin);
            Vector<float> limit = new Vector<float>(powers, bin) * Headroom / (along.Power + new Vector<float>(1e-30f));
            Lanes source = along * (Vector.MinNative(Vector<float>.One, limit) * new Vector<float>(shares, bin));
            for (int microphone = 0; microphone < microphoneCount; microphone++)
            {
                spectra[microphone][bin] = source * vector[microphone][bin] * new Vector<float>(-Levels[microphone]);
            }
        }

        foreach (Spectrum change in spectra)
        {
            change[counts.Length] = default;
        }
    }

    private Vector<float> GainOf(int microphone) => new(Levels[microphone] > 0 ? 1 / Levels[microphone] : 0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private Lanes Along(Spectrum[] spectra, int bin)
    {
        Lanes sum = default;
        for (int microphone = 0; microphone < microphoneCount; microphone++)
        {
            sum += spectra[microphone][bin].TimesConjugate(vector[microphone][bin]) * GainOf(microphone);
        }

        return sum;
    }
}
