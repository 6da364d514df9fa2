using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Audio;

/// <summary>One channel of one file.</summary>
/// <param name="File">The file.</param>
/// <param name="Index">Its place in the file, from 0.</param>
/// <param name="Title">What the file's name calls it, or "".</param>
internal sealed record Channel(AudioDecoder File, int Index, string Title)
{
    /// <summary>What the recorder calls it, or "".</summary>
    public string TrackName => File.Tags.TrackNames.ElementAtOrDefault(Index) ?? "";

    public bool IsInMixFile => File.ChannelCount <= 2 && Names.IsMix(File.Title);

    public bool IsNamedAsMix => IsInMixFile || Names.IsMix(TrackName);

    /// <summary>Whether it is named as one side of a stereo pair, which may be a mix or microphones.</summary>
    public bool IsNamedAsSide => TrackName.ToLowerInvariant() is "l" or "r" or "left" or "right";

    /// <summary>Its place in the file, as in "stream 2 channel 1". Empty for a mono file.</summary>
    public string Place => (File.Tags.StreamNumber, File.ChannelCount) switch
    {
        (null, 1) => "",
        (null, _) => $"channel {Index + 1}",
        (int stream, 1) => $"stream {stream}",
        (int stream, _) => $"stream {stream} channel {Index + 1}",
    };

    public string Origin => $"{Path.GetFileName(File.Name)} {Place}".TrimEnd();

    /// <summary>All the channels of these files, in order.</summary>
    public static Channel[] Of(IReadOnlyList<AudioDecoder> files) =>
    [
        .. files.Zip(LinkedTracks.Titles(files))
            .SelectMany(file => file.Second.Select((title, index) => new Channel(file.First, index, title))),
    ];
}
