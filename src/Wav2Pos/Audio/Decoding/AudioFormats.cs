using System.Text;
using Wav2Pos.Files;

namespace Wav2Pos.Audio.Decoding;

/// <summary>Tells the format of audio by its content, and opens the decoder for it.</summary>
internal static class AudioFormats
{
    private const string HowToConvert = "Convert it, for example with 'ffmpeg -i INPUT -c:a pcm_s24le audio.wav'.";

    /// <returns>A decoder for each audio stream. Only a video has several.</returns>
    public static AudioDecoder[] Open(string path, Action<string>? warn)
    {
        FileStream file = InputFile.Open(path);
        AudioDecoder? decoder = null;
        try
        {
            decoder = file.CanSeek ? TryOpen(file, path, warn) : Open(file, path, warn);
        }
        finally
        {
            if (decoder is null)
            {
                file.Dispose();
            }
        }

        return decoder is null ? FfmpegDecoder.Open(path, warn) : [decoder];
    }

    /// <summary>The decoder owns the stream.</summary>
    public static AudioDecoder Open(Stream stream, string name, Action<string>? warn) =>
        TryOpen(stream, name, warn) ?? throw new InputException(
            $"{name} seems to hold compressed audio, which is read only from a file. Name the file, or decode it on the way, "
            + "as in 'ffmpeg -i INPUT -f wav - | wav2pos locate - ...'. For raw PCM, give --raw and --rate.");

    public static InputException Damaged(string name, string format) =>
        new($"{name} is damaged: its {format} header leads to no audio. Copy or export it again.");

    /// <returns>Null for audio that only ffmpeg can decode.</returns>
    private static AudioDecoder? TryOpen(Stream stream, string name, Action<string>? warn)
    {
        Span<byte> magic = stackalloc byte[4];
        if (stream.ReadAtLeast(magic, magic.Length, throwOnEndOfStream: false) == 0)
        {
            throw new InputException($"{name} is empty. Check that the recording was made and copied whole.");
        }

        bool isTagged = magic.StartsWith("ID3"u8);
        if (isTagged)
        {
            SkipId3Tag(stream);
            stream.TryFill(magic);
        }

        AudioDecoder? Pcm(PcmHeader? header) => header is null ? null : PcmDecoder.Open(stream, name, header, warn);
        return Encoding.Latin1.GetString(magic) switch
        {
            "RIFF" or "RF64" or "BW64" => Pcm(WavHeader.Read(stream, name, warn)),
            "riff" => Pcm(WavHeader.ReadWave64(stream, name, warn)),
            "FORM" => Pcm(AiffHeader.Read(stream, name)),
            "caff" => Pcm(CafHeader.Read(stream, name)),
            "fLaC" => FlacDecoder.Create(stream, name, warn),
            _ when isTagged || FileKinds.Of(name) >= FileKind.Compressed || IsCompressed(magic, stream) => null,
            _ => throw new InputException($"{name} is not audio of any kind that is known. "
                + (stream.CanSeek ? $"Is it the right file? {HowToConvert}" : "For raw PCM, give --raw and --rate.")),
        };
    }

    /// <summary>Knows Ogg, Matroska, the frames of MP3 and AAC, and MP4 and QuickTime, whose mark follows a length.</summary>
    private static bool IsCompressed(ReadOnlySpan<byte> magic, Stream stream)
    {
        Span<byte> next = stackalloc byte[4];
        return magic.SequenceEqual("OggS"u8) || magic is [0x1A, 0x45, 0xDF, 0xA3] or [0xFF, >= 0xE2 and <= 0xFD, ..]
            || (stream.TryFill(next) && Encoding.Latin1.GetString(next) is "ftyp" or "moov" or "mdat" or "wide");
    }

    private static void SkipId3Tag(Stream stream)
    {
        // Minor version, flags, then the size in four groups of seven bits.
        Span<byte> rest = stackalloc byte[6];
        stream.TryFill(rest);
        stream.Skip((rest[2] << 21) | (rest[3] << 14) | (rest[4] << 7) | rest[5]);
    }
}
