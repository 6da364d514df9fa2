namespace Wav2Pos.Audio.Decoding;

/// <summary>One of a recorder's many files, which is opened only when its samples are needed.</summary>
internal sealed class LateFile : AudioDecoder
{
    private AudioDecoder? opened;

    /// <param name="path">The file.</param>
    /// <param name="like">A file of the same recorder, whose rate and channels this one must have.</param>
    /// <param name="length">Its samples per channel, if they are known.</param>
    public LateFile(string path, AudioDecoder like, long? length)
        : base(path, null, like.ChannelCount, like.SampleRate) =>
        (Length, Tags) = (length, new AudioTags { TrackNames = like.Tags.TrackNames, IsLossy = like.Tags.IsLossy });

    private AudioDecoder Opened => opened ??= Open();

    /// <summary>The first audio stream of a file.</summary>
    public static AudioDecoder OpenOne(string path, Action<string>? warn)
    {
        AudioDecoder[] streams = AudioFormats.Open(path, warn);
        Array.ForEach(streams[1..], stream => stream.Dispose());
        return streams[0];
    }

    public static void RequireAlike(AudioDecoder file, AudioDecoder like)
    {
        if (file.SampleRate != like.SampleRate || file.ChannelCount != like.ChannelCount)
        {
            throw new InputException($"{file.Name} has {file.ChannelCount} x {file.SampleRate} Hz, but its recorder's first file "
                + $"has {like.ChannelCount} x {like.SampleRate} Hz. Give the files of one setting at a time.");
        }
    }

    public override ReadOnlySpan<float> Channel(int index) => Opened.Channel(index);

    public override void Dispose()
    {
        opened?.Dispose();
        opened = null;
        base.Dispose();
    }

    protected override int DecodeBlock() => Opened.NextBlock();

    protected override long Seek(long count) => Opened.Skip(count);

    private AudioDecoder Open()
    {
        opened = OpenOne(Name, warn: null);
        RequireAlike(opened, this);
        return opened;
    }
}
