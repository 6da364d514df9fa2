namespace Wav2Pos.Files;

/// <summary>The kinds of file that hold audio. The last two need ffmpeg.</summary>
internal enum FileKind
{
    WavOrFlac,
    OtherPcm,
    Compressed,
    Video,
}

/// <summary>Tells audio files by their names.</summary>
internal static class FileKinds
{
    /// <summary>The extensions of each kind of file, starting with the kind that most surely is a microphone's.</summary>
    private static readonly string[][] Extensions =
    [
        [".wav", ".wave", ".bwf", ".rf64", ".flac"],
        [".aif", ".aiff", ".aifc", ".w64", ".caf"],
        [".mp3", ".m4a", ".aac", ".opus", ".ogg", ".oga", ".wma", ".wv", ".amr", ".mka"],
        [".mp4", ".mov", ".m4v", ".mkv", ".webm", ".avi", ".3gp", ".mts", ".m2ts", ".mxf"],
    ];

    /// <summary>What a file's name promises. Null for a name that is not an audio file's.</summary>
    public static FileKind? Of(string path)
    {
        string extension = Path.GetExtension(path).ToLowerInvariant();
        return Array.FindIndex(Extensions, kind => kind.Contains(extension)) is >= 0 and int index ? (FileKind)index : null;
    }
}
