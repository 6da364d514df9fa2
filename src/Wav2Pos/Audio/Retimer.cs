using System.Numerics.Tensors;
using System.Runtime.CompilerServices;
using Wav2Pos.Geometry;

namespace Wav2Pos.Audio;

/// <summary>
/// Brings one resampled channel from its recorder's clock to the first microphone's. Each output's place is worked out
/// from its number, so no error builds up over hours. Before the recorder starts there is silence.
/// </summary>
internal sealed class Retimer(Resampler input, RecorderClock clock)
{
    /// <summary>Flat to 7/8 of the Nyquist frequency, and each place is met to a thousandth of a sample.</summary>
    private const int Taps = 48, Fractions = 512, Lead = (Taps / 2) - 1;

    private static readonly float[] Table = Design();

    private readonly double rate = 1 + (1e-6 * clock.DriftPpm);
    private readonly double offsetSamples = clock.OffsetSeconds * input.OutputRate;

    /// <summary>Holds <see cref="count"/> input samples from number <see cref="first"/> on. Zeros precede the file.</summary>
    private float[] buffer = new float[4 * Taps];

    private long first = -Taps;
    private int count = Taps;
    private long produced;

    /// <summary>The output samples that can be read now.</summary>
    public int Available => (int)Math.Clamp(OutputCount(first + count - (Taps / 2) - 1) - produced, 0, int.MaxValue);

    /// <summary>The number of output instants before an input sample.</summary>
    public long OutputCount(long inputCount) => Math.Max(0, (long)Math.Ceiling((inputCount / rate) + offsetSamples));

    /// <summary>Takes over what the resampler has ready. At its end, zeros follow that flush the filter.</summary>
    public void Pull(bool isEnd)
    {
        int spent = (int)Math.Clamp((long)Math.Floor(PlaceOf(produced)) - Lead - first, 0, count);
        int added = input.Available + (isEnd ? (Taps / 2) + 1 : 0);
        if (count + added > buffer.Length)
        {
            int kept = count - spent;
            float[] target = 2 * (kept + added) > buffer.Length ? new float[2 * (kept + added)] : buffer;
            buffer.AsSpan(spent, kept).CopyTo(target);
            (buffer, first, count) = (target, first + spent, kept);
        }

        Span<float> fresh = buffer.AsSpan(count, added);
        fresh[input.Read(fresh)..].Clear();
        count += added;
    }

    /// <returns>The number of samples written: all that are available and fit.</returns>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public int Read(Span<float> output)
    {
        int length = Math.Min(output.Length, Available);
        for (int n = 0; n < length; n++)
        {
            double place = PlaceOf(produced++), whole = Math.Floor(place);
            int fraction = (int)(((place - whole) * Fractions) + 0.5);
            long start = (long)whole - Lead - first;
            ReadOnlySpan<float> taps = Table.AsSpan(fraction * Taps, Taps);
            output[n] = start < 0 ? 0 : ResamplingFilter.Dot(taps, buffer.AsSpan((int)start, Taps));
        }

        return length;
    }

    /// <summary>[fraction, tap]: a sinc under a Hann window, with the same gain for every fraction.</summary>
    private static float[] Design()
    {
        float[] table = new float[(Fractions + 1) * Taps];
        for (int fraction = 0; fraction <= Fractions; fraction++)
        {
            Span<float> taps = table.AsSpan(fraction * Taps, Taps);
            for (int tap = 0; tap < Taps; tap++)
            {
                double distance = tap - Lead - ((double)fraction / Fractions);
                double sinc = distance == 0 ? 1 : double.SinPi(distance) / (Math.PI * distance);
                taps[tap] = (float)(sinc * Math.Pow(double.CosPi(distance / Taps), 2));
            }

            TensorPrimitives.Divide(taps, TensorPrimitives.Sum(taps), taps);
        }

        return table;
    }

    private double PlaceOf(long output) => (output - offsetSamples) * rate;
}
