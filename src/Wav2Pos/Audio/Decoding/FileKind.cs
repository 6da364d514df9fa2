namespace Wav2Pos.Audio.Decoding;

/// <summary>The kinds of file that hold audio. The last two need ffmpeg.</summary>
internal enum FileKind
{
    WavOrFlac,
    OtherPcm,
    Compressed,
    Video,
}
