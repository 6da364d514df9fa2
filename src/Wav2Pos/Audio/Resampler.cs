namespace Wav2Pos.Audio;

/// <summary>
/// Brings one channel to another rate: push blocks of any size, and read what is available.
/// There is no net delay, and at 16 kHz an output is available 3 ms later (5 ms from 8 kHz).
/// </summary>
internal sealed class Resampler(int inputRate, int outputRate = Acoustics.SampleRate)
{
    public const int MinRate = 8_000;
    public const int MaxRate = 384_000;

    private readonly ResamplingFilter? filter = inputRate == outputRate ? null : ResamplingFilter.From(inputRate, outputRate);
    private float[] buffer = [];
    private int start;
    private int end;
    private long pushed;
    private long produced;
    private bool finished;
    private PowerMeter before, after;

    /// <summary>The share of the power so far that lay above 8 kHz, and so was filtered out.</summary>
    public double LostShare => before.Power > 0 && produced > 0 ? Math.Max(0, 1 - (after.Power / before.Power)) : 0;

    public int OutputRate => outputRate;

    /// <summary>The output samples that can be read now.</summary>
    public int Available
    {
        get
        {
            long lookAhead = finished || filter is null ? 0 : filter.TapCount / 2;
            return (int)(OutputCount(Math.Max(0, pushed - lookAhead), inputRate, outputRate) - produced);
        }
    }

    /// <summary>The number of output instants that fall within so many input samples.</summary>
    public static long OutputCount(long inputCount, int inputRate, int outputRate = Acoustics.SampleRate) =>
        (long)((((Int128)inputCount * outputRate) + inputRate - 1) / inputRate);

    public void Push(ReadOnlySpan<float> samples)
    {
        // The first and last values are held beyond the ends. Zeros there would turn an offset into a step, which rings.
        if (pushed == 0 && !samples.IsEmpty && filter is not null)
        {
            Append(filter.Lead).Fill(samples[0]);
        }

        before.Add(inputRate > Acoustics.SampleRate ? samples : []);
        samples.CopyTo(Append(samples.Length));
        pushed += samples.Length;
    }

    /// <summary>Says that no more input follows, which makes the last samples available.</summary>
    public void Finish()
    {
        if (!finished && pushed > 0 && filter is not null)
        {
            float last = buffer[end - 1];
            Append(filter.TapCount / 2).Fill(last);
        }

        finished = true;
    }

    /// <returns>The number of samples written: all that are available and fit.</returns>
    public int Read(Span<float> output)
    {
        int count = Math.Min(output.Length, Available);
        if (filter is null)
        {
            buffer.AsSpan(start, count).CopyTo(output);
        }
        else
        {
            filter.Apply(buffer.AsSpan(start..end), produced, output[..count]);
            after.Add(output[..count]);
        }

        start += (int)(((produced + count) * inputRate / outputRate) - (produced * inputRate / outputRate));
        produced += count;
        return count;
    }

    private Span<float> Append(int count)
    {
        if (end + count > buffer.Length)
        {
            int kept = end - start;
            float[] target = kept + count > buffer.Length ? new float[2 * (kept + count)] : buffer;
            buffer.AsSpan(start, kept).CopyTo(target);
            (buffer, start, end) = (target, 0, kept);
        }

        end += count;
        return buffer.AsSpan(end - count, count);
    }
}
