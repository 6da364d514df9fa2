using System.Numerics.Tensors;

namespace Wav2Pos.Reporting;

/// <summary>One channel of a recording, brought to a level fit for listening and compressed as it arrives.</summary>
internal sealed class Soundtrack(int channelCount, int maxSeconds)
{
    /// <summary>The gain follows the loudest sample so far, and looks ahead by up to this stretch of 30 s.</summary>
    private const int StretchLength = 30 * Acoustics.SampleRate;

    /// <summary>Leaves room for the codec's overshoot.</summary>
    private const float LoudestSample = 0.8f;

    private readonly OggOpusWriter opus = new();
    private readonly float[] stretch = new float[StretchLength];
    private int filled;
    private long length;
    private float peak;
    private bool isFinished;

    /// <summary>The channel that is kept. Null as long as all have been silent.</summary>
    public int? Channel { get; private set; }

    public double Seconds => (double)length / Acoustics.SampleRate;

    /// <summary>Whether more came than is kept.</summary>
    public bool IsCut { get; private set; }

    public IReadOnlyList<byte[]> OggPages => opus.Pages;

    public void Add(float[][] block, int offset, int count)
    {
        int kept = isFinished ? 0 : (int)Math.Min(count, ((long)maxSeconds * Acoustics.SampleRate) - length);
        IsCut |= kept < count;
        if (kept == 0)
        {
            return;
        }

        Channel ??= Typical(block, offset, kept);
        length += kept;
        for (ReadOnlySpan<float> rest = block[Channel ?? 0].AsSpan(offset, kept); !rest.IsEmpty;)
        {
            int part = Math.Min(rest.Length, StretchLength - filled);
            rest[..part].CopyTo(stretch.AsSpan(filled));
            rest = rest[part..];
            filled += part;
            if (filled == StretchLength)
            {
                Compress();
            }
        }
    }

    public void Finish()
    {
        if (!isFinished && length > 0)
        {
            Compress();
            opus.Finish();
        }

        isFinished = true;
    }

    /// <summary>The channel of median level is neither dead nor buzzing. A mix of distant microphones would echo.</summary>
    private int? Typical(float[][] block, int offset, int count)
    {
        (int Channel, float Level)[] sounding = [.. block.Take(channelCount)
            .Select((samples, channel) => (channel, Level: Swing(samples.AsSpan(offset, count))))
            .Where(entry => entry.Level > 0)
            .OrderBy(entry => entry.Level)];
        return sounding.Length > 0 ? sounding[sounding.Length / 2].Channel : null;
    }

    private static float Swing(ReadOnlySpan<float> samples) => TensorPrimitives.Max(samples) - TensorPrimitives.Min(samples);

    private void Compress()
    {
        Span<float> samples = stretch.AsSpan(0, filled);
        filled = 0;
        if (!samples.IsEmpty)
        {
            // An offset would use up the range, and leave a quiet recording inaudible.
            TensorPrimitives.Subtract(samples, TensorPrimitives.Average<float>(samples), samples);
            peak = Math.Max(peak, Math.Abs(TensorPrimitives.MaxMagnitude(samples)));
            TensorPrimitives.Multiply(samples, LoudestSample / Math.Max(peak, 1e-20f), samples);
            opus.Write(samples);
        }
    }
}
