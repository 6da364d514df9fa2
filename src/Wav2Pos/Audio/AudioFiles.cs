using Wav2Pos.Audio.Decoding;
using Wav2Pos.Files;

namespace Wav2Pos.Audio;

/// <summary>Decides which files make up a recording, and in what order, and opens them.</summary>
internal static class AudioFiles
{
    // LuViRA's clock signal, and the emitted sound of a simulated scene.
    private static readonly string[] NotMicrophones = ["sync", "source"];

    /// <summary>Whether this is a sound file that can be read here. Videos are not, as they may well be silent.</summary>
    public static bool IsAudio(string path) => KindInFolder(path) switch
    {
        FileKind.WavOrFlac or FileKind.OtherPcm => true,
        FileKind.Compressed => Ffmpeg.Find() is not null,
        _ => false,
    };

    /// <summary>Opens the files and folders of one take, with its parts joined. The caller disposes the decoders.</summary>
    public static AudioDecoder[] Open(IReadOnlyList<string> paths, RecordingOptions options)
    {
        if (options.ReadsDates && Season.Open(paths, options) is { } recorders)
        {
            return recorders;
        }

        bool isSortedByShell = Names.AreSortedAsText(paths);
        IEnumerable<string> listed = isSortedByShell ? InNaturalOrder(paths) : paths;
        string[] files = [.. listed.SelectMany(path => Directory.Exists(path) ? InFolder(path) : [path])];
        RequireDistinct(files);

        // A folder may also hold a video of the session, or an MP3 to listen to. So the surest kind of file is tried first.
        FileKind KindOf(string file) => paths.Contains(file) ? FileKind.WavOrFlac : KindInFolder(file)!.Value;
        string[][] choices =
            [.. files.Select(KindOf).Distinct().Order().Select(last => files.Where(file => KindOf(file) <= last).ToArray())];
        string[] microphoneFiles = WithoutCompanions(files, paths);
        string[]? named = choices.Select(choice => ChooseByName(choice, options)).FirstOrDefault(choice => choice is not null);

        List<AudioDecoder> opened = [];
        try
        {
            OpenEnough(named is null ? choices.Select(microphoneFiles.Intersect) : [named], opened, Summary(paths), options);
            TellOfUnused([.. microphoneFiles.Except(opened.Select(decoder => decoder.Name))], named is not null, options);
            AudioDecoder[] joined = Parts.Join([.. opened.OrderBy(file => Array.IndexOf(named ?? files, file.Name))], options);
            return named is null && (isSortedByShell || paths.Count == 1) ? LinkedTracks.InOrder(joined) : joined;
        }
        catch
        {
            opened.ForEach(decoder => decoder.Dispose());
            throw;
        }
    }

    /// <summary>The folder's audio file of this name, whatever its extension, or null.</summary>
    public static string? Named(string folder, string stem) => InNaturalOrder(Directory.EnumerateFiles(folder, $"{stem}.*"))
        .Where(file => Stem(file) == stem && KindInFolder(file) is not null).MinBy(KindInFolder);

    /// <summary>Every file in a folder and its subfolders, but for hidden ones.</summary>
    public static IEnumerable<string> Below(string folder) => InNaturalOrder(
        Directory.EnumerateFiles(folder, "*", new EnumerationOptions { RecurseSubdirectories = true, MaxRecursionDepth = 8 }));

    public static string Summary(IEnumerable<string> paths) =>
        Names.Summary([.. paths.Select(path => Path.GetFileName(Path.TrimEndingDirectorySeparator(path)))]);

    public static IEnumerable<string> InNaturalOrder(IEnumerable<string> paths) =>
        paths.OrderBy(path => Names.Words(Path.ChangeExtension(path, null)), StringComparer.Ordinal)
            .ThenBy(path => path, StringComparer.Ordinal);

    /// <summary>Hidden files are macOS's "._" companions, or drafts.</summary>
    public static FileKind? KindInFolder(string path) =>
        Path.GetFileName(path).StartsWith('.') ? null : FileKinds.Of(path);

    private static string[] InFolder(string folder)
    {
        try
        {
            string[] files = [.. InNaturalOrder(Directory.EnumerateFiles(folder).Where(file => KindInFolder(file) is not null))];
            return files.Length > 0 ? files : throw new InputException(
                $"{folder} holds no audio files. Give the folder that the files are directly in.");
        }
        catch (UnauthorizedAccessException failure)
        {
            throw new InputException($"{folder} cannot be listed: permission denied. Check who may read it.", failure);
        }
    }

    public static void RequireDistinct(string[] files)
    {
        if (files.Length == 0)
        {
            throw new InputException("No audio is given. Give the files of one take.");
        }

        var seen = new HashSet<string>();
        if (files.Where(File.Exists).FirstOrDefault(file => !seen.Add(Path.GetFullPath(file))) is { } repeated)
        {
            throw new InputException($"{repeated} is given twice. Give each microphone's file once.");
        }
    }

    /// <summary>
    /// Leaves out what a folder holds beside its microphones, unless the user named it or there is nothing else.
    /// </summary>
    private static string[] WithoutCompanions(string[] files, IReadOnlyList<string> named)
    {
        string[] kept = [.. files.Where(file => named.Contains(file) || !NotMicrophones.Contains(Stem(file).ToLowerInvariant()))];
        return kept.Length > 0 ? kept : files;
    }

    /// <summary>The files in the microphones' order, if each microphone's name fits a file of its own.</summary>
    private static string[]? ChooseByName(string[] files, RecordingOptions options)
    {
        if (options.Microphones is not { HasNames: true, Count: > 1 } microphones || options.ListsEveryChannel
            || files.Length < microphones.Count || files.Length > AudioDecoder.MaxChannels)
        {
            return null;
        }

        string[] chosen =
            [.. microphones.Select(microphone => Names.Find(microphone.Name, files, Stem)).OfType<string>().Distinct()];

        // "Tr1-0001" may be the next part of "Tr1".
        bool MayContinue(string file) => Stem(file) is [.., >= '0' and <= '9']
            && chosen.Any(first => Names.Words(Stem(file)).StartsWith(Names.Words(Stem(first)), StringComparison.Ordinal));
        return chosen.Length == microphones.Count ? [.. chosen, .. files.Except(chosen).Where(MayContinue)] : null;
    }

    /// <summary>Opens ever wider choices of files, until there are channels for all the microphones.</summary>
    private static void OpenEnough(
        IEnumerable<IEnumerable<string>> choices, List<AudioDecoder> opened, string name, RecordingOptions options)
    {
        foreach (string[] choice in choices.Select(choice => choice.ToArray()))
        {
            if (choice.Length > AudioDecoder.MaxChannels)
            {
                throw new InputException($"A recording is 1 to {AudioDecoder.MaxChannels} files, "
                    + $"but {name} makes {choice.Length}. Give the files of one take.");
            }

            foreach (string file in choice.Except([.. opened.Select(decoder => decoder.Name)]))
            {
                opened.AddRange(AudioFormats.Open(file, options.Warn));
            }

            if (opened.Sum(decoder => decoder.ChannelCount) >= options.FewestChannels)
            {
                return;
            }
        }
    }

    private static void TellOfUnused(string[] unused, bool isByName, RecordingOptions options)
    {
        ILookup<bool, string> byIsMix = unused.ToLookup(file => Names.IsMix(Stem(file)));
        if (byIsMix[true].Any())
        {
            options.Tell($"Left out as a mix: {Summary(byIsMix[true])}.");
        }

        if (byIsMix[false].Any())
        {
            options.Warn?.Invoke(isByName
                ? $"Not used, as {options.Microphones!.Origin} has no microphone of that name: {Summary(byIsMix[false])}."
                : $"Not used, as the other files have enough channels: {Summary(byIsMix[false])}. List them to use them.");
        }
    }

    private static string Stem(string path) => Path.GetFileNameWithoutExtension(path);
}
