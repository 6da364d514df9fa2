using System.Buffers;
using Wav2Pos.Audio.Decoding;
using Wav2Pos.Geometry;

namespace Wav2Pos.Audio;

/// <summary>
/// Multichannel audio that is read once, in blocks, at <see cref="Acoustics.SampleRate"/> whatever the rate of its files.
/// Unusable audio throws <see cref="InputException"/>, on opening where the headers show it and otherwise on reading.
/// </summary>
public sealed class Recording : IDisposable
{
    private const int FewestChannelsForAPosition = 4;
    private const int NegligibleSamples = Acoustics.SampleRate / 1000;

    // Encoders fill up their last block.
    private const int NegligibleLossySamples = Acoustics.SampleRate / 10;
    private const long MaxSamplesInMemory = 1L << 30;

    private readonly IReadOnlyList<AudioDecoder> decoders;
    private readonly int quorum;
    private ResampledFile[] files;
    private bool hasBeenRead;

    private Recording(string name, IReadOnlyList<AudioDecoder> decoders, RecordingOptions options, Func<float[][]>? listen = null)
    {
        var map = new ChannelMap(name, decoders, options, listen);
        (Name, this.decoders, files, Microphones, ChannelOrigins) = (name, decoders, map.Connect(), map.Microphones, map.Origins);
        Recorders = map.Recorders;
        IsLive = decoders.Any(decoder => decoder.IsLive);

        // One short file should not cost the rest of the take, nor one long file add a tail that nothing can be found in.
        // In the field recorders fail one by one, and the last few still hear what is near them.
        int wanted = Math.Max(FewestChannelsForAPosition, options.ReadsDates ? 0 : (ChannelCount / 2) + 1);
        quorum = options.IsUnaligned ? 1 : Math.Min(ChannelCount, wanted);
        SampleCount = CountSamples();
        if (SampleCount is not null)
        {
            bool isSeason = options.ReadsDates && decoders.All(file => file is Splice);
            WarnOfUnequalLengths(map.HasClocks || isSeason ? null : options.Warn);
        }
    }

    /// <summary>Shows a listener what <see cref="Read"/> has just read: the block, the offset and the count.</summary>
    internal event Action<float[][], int, int>? BlockRead;

    /// <summary>What messages call the recording: its path, for one file or a folder.</summary>
    public string Name { get; }

    /// <summary>The number of channels that are read.</summary>
    public int ChannelCount => ChannelOrigins.Count;

    /// <summary>Samples per channel at 16 kHz, or null if unknown. A damaged file may give fewer.</summary>
    public long? SampleCount { get; private set; }

    /// <summary>For each channel, where it comes from: "Track 2.wav", or "audio.wav channel 3".</summary>
    public IReadOnlyList<string> ChannelOrigins { get; }

    /// <summary>The microphone of each channel, if <see cref="RecordingOptions.Microphones"/> was given.</summary>
    public MicrophoneArray? Microphones { get; }

    /// <summary>Whether the audio comes through a pipe, perhaps as it is recorded, and so cannot be opened again.</summary>
    public bool IsLive { get; }

    /// <summary>[channel]: the number of its file. The channels of one file share a clock.</summary>
    internal int[] Recorders { get; }

    /// <summary>The share of the power so far that lay above 8 kHz, as the mean over the channels.</summary>
    internal double LostShare => files.SelectMany(file => file.LostShares).Average();

    /// <summary>The rate in Hz of what is read, and of <see cref="SampleCount"/>.</summary>
    internal int SampleRate { get; private set; } = Acoustics.SampleRate;

    /// <summary>Every channel of every file that is read.</summary>
    internal IEnumerable<SourceFile> Sources => files.SelectMany(file => file.Sources);

    /// <summary>Opens an audio or video file, or a folder of them. Compressed audio other than FLAC needs ffmpeg.</summary>
    public static Recording Open(string path, RecordingOptions? options = null) => Open([path], options);

    /// <summary>
    /// Opens the files of one take. Their channels are matched to microphones by name, or else taken in order. Consecutive parts
    /// are joined. Other files start at the same instant, unless their time stamps say otherwise.
    /// </summary>
    public static Recording Open(IReadOnlyList<string> paths, RecordingOptions? options = null)
    {
        options ??= new RecordingOptions();
        AudioDecoder[] decoders = AudioFiles.Open(paths, options);
        try
        {
            Func<float[][]>? listen = decoders.Any(decoder => decoder.IsLive) ? null : () => ReadStart(paths, options);
            var recording = new Recording(paths.Count == 1 ? paths[0] : "the audio", decoders, options, listen);
            return recording.files.FirstOrDefault(file => file.SampleCount == 0) is { } empty && recording.SampleCount == 0
                ? throw new InputException($"{empty.Name} holds no samples. Check that the recording was made and copied whole.")
                : recording;
        }
        catch
        {
            Array.ForEach(decoders, decoder => decoder.Dispose());
            throw;
        }
    }

    /// <summary>Wraps an array per channel, without copying. The rate is in Hz.</summary>
    public static Recording FromSamples(float[][] channels, int sampleRate) =>
        new("the audio", [new MemoryDecoder(channels, sampleRate)], new RecordingOptions());

    /// <summary>Reads a stream, which may be a pipe, and which the recording disposes.</summary>
    /// <param name="stream">WAV, Wave64, AIFF, CAF or FLAC, or bare samples if <paramref name="raw"/> is given.</param>
    /// <param name="options">The channels to use.</param>
    /// <param name="raw">The layout of a stream without a header.</param>
    /// <param name="name">What messages call the stream.</param>
    public static Recording FromStream(
        Stream stream, RecordingOptions? options = null, PcmFormat? raw = null, string name = "the stream")
    {
        options ??= new RecordingOptions();
        AudioDecoder decoder = raw is null
            ? AudioFormats.Open(stream, name, options.Warn)
            : PcmDecoder.Open(stream, name, new PcmHeader(raw, null), options.Warn);
        return new Recording(name, [decoder], options);
    }

    /// <summary>Reads the next samples of every channel into <c>block[channel][offset..]</c>.</summary>
    /// <returns>
    /// Samples per channel, and 0 at the end. That is <paramref name="count"/> until a file ends; a pipe gives what has arrived.
    /// </returns>
    public int Read(float[][] block, int offset, int count)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(block.Length, ChannelCount);
        hasBeenRead = true;
        int done = 0;
        while (done < count && !(IsLive && done > 0))
        {
            int ready = count - done, channelsLeft = 0;
            foreach (ResampledFile file in files)
            {
                if (file.Fill() is > 0 and int available)
                {
                    (ready, channelsLeft) = (Math.Min(ready, available), channelsLeft + file.ChannelCount);
                }
            }

            if (channelsLeft < quorum)
            {
                break;
            }

            foreach (ResampledFile file in files)
            {
                file.Read(block, offset + done, ready);
            }

            done += ready;
        }

        BlockRead?.Invoke(block, offset, done);
        return done;
    }

    /// <summary>Reads all that is left, as an array per channel.</summary>
    public float[][] ReadToEnd()
    {
        // Grows with what is really there, since a header may claim anything.
        float[][] block = [.. ChannelOrigins.Select(_ => new float[4096])];
        ArrayBufferWriter<float>[] channels = [.. ChannelOrigins.Select(_ => new ArrayBufferWriter<float>())];
        while (Read(block, 0, block[0].Length) is > 0 and int count)
        {
            if (Math.Max(SampleCount ?? 0, channels[0].WrittenCount) > MaxSamplesInMemory / ChannelCount)
            {
                throw new InputException($"{Name} is too long to hold in memory (over 4 GB). Split it into shorter parts.");
            }

            for (int channel = 0; channel < ChannelCount; channel++)
            {
                channels[channel].Write(block[channel].AsSpan(0, count));
            }
        }

        return [.. channels.Select(channel => channel.WrittenSpan.ToArray())];
    }

    /// <summary>Closes the files.</summary>
    public void Dispose()
    {
        foreach (AudioDecoder decoder in decoders)
        {
            decoder.Dispose();
        }
    }

    /// <summary>From now on, audio is read at the rate of its files, or at the lowest if they differ.</summary>
    internal void UseOwnRate(Action<string>? warn)
    {
        if (hasBeenRead)
        {
            throw new InvalidOperationException($"{Name} has already been read from. Open it again.");
        }

        SampleRate = files.Min(file => file.OwnRate);
        if (files.Any(file => file.OwnRate != SampleRate))
        {
            warn?.Invoke($"The files differ in sample rate, so all are read at the lowest, {SampleRate} Hz.");
        }

        files = [.. files.Select(file => file.At(SampleRate))];
        SampleCount = CountSamples();
    }

    /// <summary>Passes over so many samples of every channel, without decoding them where that can be avoided.</summary>
    internal void Skip(long count)
    {
        hasBeenRead = true;
        float[][] scratch = [.. Enumerable.Repeat(new float[4096], ChannelCount)];
        Array.ForEach(files, file => file.Skip(count, scratch));
    }

    /// <summary>The first seconds of every channel of the files, whether or not it is a microphone's.</summary>
    private static float[][] ReadStart(IReadOnlyList<string> paths, RecordingOptions options)
    {
        AudioDecoder[] decoders = AudioFiles.Open(paths, options with { Warn = null, Note = null });
        using var recording = new Recording("the audio", decoders, new RecordingOptions());
        float[][] start = [.. recording.ChannelOrigins.Select(_ => new float[MixTest.SampleCount])];
        int count = recording.Read(start, 0, MixTest.SampleCount);
        return [.. start.Select(channel => channel[..count])];
    }

    private long? CountSamples() => files.Any(file => file.SampleCount is null) ? null
        : files.SelectMany(file => Enumerable.Repeat(file.SampleCount, file.ChannelCount))
            .OrderDescending().ElementAt(quorum - 1);

    private void WarnOfUnequalLengths(Action<string>? warn)
    {
        static string Seconds(long? samples) => AudioDecoder.Seconds(samples!.Value, Acoustics.SampleRate);
        ResampledFile shortest = files.MinBy(file => file.SampleCount)!, longest = files.MaxBy(file => file.SampleCount)!;
        int negligible = files.Any(file => file.IsLossy) ? NegligibleLossySamples : NegligibleSamples;
        if (longest.SampleCount - shortest.SampleCount > negligible)
        {
            string padding = shortest.SampleCount < SampleCount ? ", with silence after a file's end" : "";
            warn?.Invoke($"The files differ in length, "
                + $"from {Seconds(shortest.SampleCount)} ({shortest.Name}) to {Seconds(longest.SampleCount)} "
                + $"({longest.Name}). The first {Seconds(SampleCount)} are used{padding}. "
                + "Check that they start at the same instant.");
        }
    }
}
