using System.Runtime.CompilerServices;
using System.Text;
using Wav2Pos.Files;

namespace Wav2Pos.Audio.Decoding;

/// <summary>One file or stream, decoded a block at a time at its own rate.</summary>
internal abstract class AudioDecoder : IDisposable
{
    public const int MaxChannels = 256;
    public const string HowToConvert = "Convert it, for example with 'ffmpeg -i INPUT -c:a pcm_s24le audio.wav'.";

    // Some programs store floats on the scale of 32-bit integers. Beyond that, powers of the samples overflow.
    private const float MaxMagnitude = 1L << 32;

    private readonly Stream? stream;

    protected AudioDecoder(string name, Stream? stream, int channelCount, int sampleRate)
    {
        RequireSupported(name, channelCount, sampleRate);
        (Name, this.stream, ChannelCount, SampleRate) = (name, stream, channelCount, sampleRate);
    }

    public string Name { get; }

    public int ChannelCount { get; }

    public int SampleRate { get; }

    /// <summary>Samples per channel, or null if only reading to the end can tell.</summary>
    public long? Length { get; protected set; }

    /// <summary>Whether decoding may wait for a writer.</summary>
    public bool IsLive => stream is { CanSeek: false };

    /// <summary>Samples per channel before the current block.</summary>
    protected long Position { get; private set; }

    protected int BlockLength { get; private set; }

    public static AudioDecoder Open(string path, Action<string>? warn)
    {
        FileStream file = InputFile.Open(path);
        try
        {
            return Open(file, path, warn);
        }
        catch
        {
            file.Dispose();
            throw;
        }
    }

    /// <summary>Tells the format by the content, never by the name. The decoder owns the stream.</summary>
    public static AudioDecoder Open(Stream stream, string name, Action<string>? warn)
    {
        Span<byte> magic = stackalloc byte[4];
        int length = stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        if (magic.StartsWith("ID3"u8))
        {
            SkipId3Tag(stream);
            stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false);
        }

        return Encoding.Latin1.GetString(magic) switch
        {
            "RIFF" or "RF64" or "BW64" => WavHeader.OpenDecoder(stream, name, warn),
            "fLaC" => FlacDecoder.Create(stream, name, warn),
            _ when length == 0 =>
                throw new InputException($"{name} is empty. Check that the recording was made and copied whole."),
            _ when !stream.CanSeek =>
                throw new InputException($"{name} is not WAV or FLAC audio. For raw PCM, give --raw and --rate."),
            _ => throw new InputException($"{name} is not WAV or FLAC audio. Is it the right file? {HowToConvert}"),
        };
    }

    /// <summary>Moves to the next block and returns its samples per channel, or 0 at the end.</summary>
    public int NextBlock()
    {
        Position += BlockLength;
        return BlockLength = DecodeBlock();
    }

    /// <summary>One channel of the current block, with full scale at 1. Valid until the next call.</summary>
    public abstract ReadOnlySpan<float> Channel(int index);

    public void Dispose() => stream?.Dispose();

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

    internal static string Seconds(long samples, int sampleRate) =>
        FormattableString.Invariant($"{samples / (double)sampleRate:0.###} s");

    internal static string CutShort(string name, long samples, long claimed, int sampleRate) =>
        $"{name} is cut short: "
        + $"it holds {Seconds(samples, sampleRate)} of the {Seconds(claimed, sampleRate)} that its header claims. "
        + "It is used as far as it goes.";

    protected abstract int DecodeBlock();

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

    private static void SkipId3Tag(Stream stream)
    {
        // Minor version, flags, then the size in four groups of seven bits.
        Span<byte> rest = stackalloc byte[6];
        stream.ReadAtLeast(rest, rest.Length, throwOnEndOfStream: false);
        stream.Skip((rest[2] << 21) | (rest[3] << 14) | (rest[4] << 7) | rest[5]);
    }
}
