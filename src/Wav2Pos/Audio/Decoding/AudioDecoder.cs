using System.Globalization;
using System.Runtime.CompilerServices;

namespace Wav2Pos.Audio.Decoding;

/// <summary>One file or stream, decoded a block at a time at its own rate.</summary>
internal abstract class AudioDecoder : IDisposable
{
    public const int MaxChannels = 256;

    // Some programs store floats on the scale of 32-bit integers. Beyond that, powers of the samples overflow.
    private const float MaxMagnitude = 1L << 32;

    private readonly Stream? stream;

    protected AudioDecoder(string name, Stream? stream, int channelCount, int sampleRate)
    {
        RequireSupported(name, channelCount, sampleRate);
        (Name, this.stream, ChannelCount, SampleRate) = (name, stream, channelCount, sampleRate);
        Title = Path.GetFileNameWithoutExtension(name);
    }

    public string Name { get; }

    /// <summary>What microphones' names are matched with: the file's name without its extension or a part's number.</summary>
    public string Title { get; init; }

    public AudioTags Tags { get; init; } = AudioTags.None;

    public int ChannelCount { get; }

    public int SampleRate { get; }

    /// <summary>Samples per channel, or null if only reading to the end can tell.</summary>
    public long? Length { get; protected set; }

    /// <summary>Whether decoding may wait for a writer.</summary>
    public bool IsLive => stream is { CanSeek: false };

    /// <summary>Samples per channel before the current block.</summary>
    public long Position { get; private set; }

    /// <summary>The files that it reads, each with the number of its first sample.</summary>
    public virtual IEnumerable<(string Path, long Start)> Sources => [(Name, 0)];

    protected int BlockLength { get; private set; }

    /// <summary>Moves to the next block and returns its samples per channel, or 0 at the end.</summary>
    public int NextBlock()
    {
        Position += BlockLength;
        return BlockLength = DecodeBlock();
    }

    /// <summary>
    /// Leaves the current block, and passes over at most so many samples if that is quicker than decoding them.
    /// </summary>
    /// <returns>How many were passed over.</returns>
    public long Skip(long count)
    {
        (Position, BlockLength) = (Position + BlockLength, 0);
        long skipped = Seek(Math.Clamp(Length - Position ?? count, 0, count));
        Position += skipped;
        return skipped;
    }

    /// <summary>One channel of the current block, with full scale at 1. Valid until the next call.</summary>
    public abstract ReadOnlySpan<float> Channel(int index);

    public virtual void Dispose() => stream?.Dispose();

    internal static void RequireSupported(string name, int channelCount, int sampleRate)
    {
        if (channelCount is < 1 or > MaxChannels)
        {
            throw new InputException($"{name} has {channelCount} channels, but 1 to {MaxChannels} can be read. "
                + "Export only the microphones' channels.");
        }

        if (sampleRate is < Resampler.MinRate or > Resampler.MaxRate)
        {
            throw new InputException($"{name} has a sample rate of {sampleRate} Hz. "
                + $"Resample it to between {Resampler.MinRate} and {Resampler.MaxRate} Hz.");
        }
    }

    internal static string Seconds(long samples, int sampleRate) => Seconds(samples / (double)sampleRate);

    /// <summary>To the millisecond, or finer for what would otherwise show as nothing.</summary>
    internal static string Seconds(double seconds) =>
        seconds.ToString(Math.Abs(seconds) < 0.001 ? "0.###### s" : "0.### s", CultureInfo.InvariantCulture);

    internal static string CutShort(string name, long samples, long claimed, int sampleRate) =>
        $"{name} is cut short: "
        + $"it holds {Seconds(samples, sampleRate)} of the {Seconds(claimed, sampleRate)} that its header claims. "
        + "It is used as far as it goes.";

    protected abstract int DecodeBlock();

    /// <summary>Moves on by at most so many samples, and returns how many.</summary>
    protected virtual long Seek(long count) => 0;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected ReadOnlySpan<float> RequireFinite(ReadOnlySpan<float> samples, int channel)
    {
        for (int i = 0; i < samples.Length; i++)
        {
            if (!(Math.Abs(samples[i]) <= MaxMagnitude))
            {
                string fault = float.IsNaN(samples[i]) ? "NaN" : "infinite or absurdly large";
                throw new InputException($"{Name}: "
                    + $"a sample of channel {channel + 1} is {fault} at {Seconds(Position + i, SampleRate)}. "
                    + "Export the audio again, or leave the channel out with --channels.");
            }
        }

        return samples;
    }
}
