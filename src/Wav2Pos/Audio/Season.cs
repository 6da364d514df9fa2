using Wav2Pos.Audio.Decoding;
using Wav2Pos.Files;
using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Audio;

/// <summary>
/// Lays the files of field recorders along one timeline by their dates, with silence between them. Time zero is the start of the
/// first microphone's first file.
/// </summary>
internal static class Season
{
    /// <summary>Files that overlap by more than this are of different recorders, whatever their names.</summary>
    private const double MostOverlapSeconds = 1.5;

    /// <summary>Less audio than this before time zero goes unmentioned.</summary>
    private const double NegligibleSeconds = 60;

    /// <summary>A recorder that lost its clock dates its files decades off.</summary>
    private const double MaxDays = 400;

    /// <returns>A decoder for each recorder. Null if the files have no dates, or are one take that needs none.</returns>
    public static AudioDecoder[]? Open(IReadOnlyList<string> paths, RecordingOptions options)
    {
        string[] all = [.. paths.SelectMany(path => Directory.Exists(path) ? Below(path) : [path])];
        if (all.Length < 2 || !all.All(path => new FileInfo(path).Exists))
        {
            return null;
        }

        AudioFiles.RequireDistinct(all);
        List<string> warnings = [];
        DatedFile[] files = [.. all.Select(path => Survey(path, warnings.Add)).OfType<DatedFile>()];
        if (Dates(files, options) is not { } dates
            || (dates.Values.Distinct().Count() == 1 && files.All(file => IsGivenDirectly(file.Path, paths))))
        {
            return null;
        }

        warnings.ForEach(warning => options.Warn?.Invoke(warning));
        Recorder[] recorders = Choose(Recorders(dates), options);
        DateTime zero = dates[recorders[0].Files[0]];
        Explain(recorders, dates, zero, options);

        // A calibrated clock says when a recorder's audio starts, which replaces the date of its first file.
        bool hasClocks = options.Microphones?.Any(microphone => microphone.Clock is not null) == true;
        return [.. recorders.Select(recorder => Join(recorder, dates, hasClocks ? dates[recorder.Files[0]] : zero))];
    }

    private static IEnumerable<string> Below(string folder) =>
        AudioFiles.Below(folder).Where(file => AudioFiles.KindInFolder(file) < FileKind.Video);

    private static bool IsGivenDirectly(string file, IReadOnlyList<string> paths) =>
        paths.Any(path => path == file || Path.Join(path, Path.GetFileName(file)) == file);

    /// <summary>A flat battery leaves empty files, which must not cost the rest of the season.</summary>
    private static DatedFile? Survey(string path, Action<string> warn)
    {
        try
        {
            using AudioDecoder? header = FileKinds.Of(path) >= FileKind.Compressed ? null : LateFile.OpenOne(path, warn);
            return new DatedFile(path, header);
        }
        catch (InputException failure)
        {
            warn($"A file is left out. {failure.Message}");
            return null;
        }
    }

    /// <summary>Names and headers may be in different time zones, so one of them must serve for all the files.</summary>
    private static Dictionary<DatedFile, DateTime>? Dates(DatedFile[] files, RecordingOptions options)
    {
        if (files.Length > 0 && files.All(file => file.Header?.Tags.Date is not null))
        {
            TimeSpan? zone = files[0].Header!.Tags.UtcOffset;
            DateTime InZone(AudioTags tags) => tags.Date!.Value + (zone - tags.UtcOffset ?? TimeSpan.Zero);
            return files.ToDictionary(file => file, file => InZone(file.Header!.Tags));
        }

        ILookup<bool, DatedFile> byIsDated = files.ToLookup(file => file.DateByName is not null);
        if (byIsDated[true].Count() < Math.Max(2, byIsDated[false].Count() + 1))
        {
            return null;
        }

        if (byIsDated[false].Any())
        {
            options.Warn?.Invoke("Not used, as their names have no date and time: "
                + $"{AudioFiles.Summary(byIsDated[false].Select(file => file.Path))}.");
        }

        return byIsDated[true].ToDictionary(file => file, file => file.DateByName!.Value);
    }

    /// <summary>Files are one recorder's if their names are the same but for the date, and they follow each other.</summary>
    private static Recorder[] Recorders(Dictionary<DatedFile, DateTime> dates)
    {
        bool Precedes(DatedFile file, DatedFile next) =>
            (dates[next] - dates[file]).TotalSeconds > Math.Max(0, file.Seconds - MostOverlapSeconds);
        bool FollowEachOther(DatedFile[] files) => files.Zip(files.Skip(1)).All(pair => Precedes(pair.First, pair.Second));
        IEnumerable<Recorder> Split(IEnumerable<DatedFile> alike, string name, bool isOneFolder)
        {
            DatedFile[] files = [.. alike.OrderBy(file => dates[file])];
            return FollowEachOther(files) && (isOneFolder || name != "") ? [new Recorder(name, files)]
                : isOneFolder ? files.Select(file => new Recorder(Path.GetFileNameWithoutExtension(file.Path), [file]))
                : alike.GroupBy(file => file.Folder)
                    .SelectMany(folder => Split(folder, $"{Path.GetFileName(folder.Key)} {name}".Trim(), isOneFolder: true));
        }

        return [.. dates.Keys.GroupBy(file => file.Recorder).SelectMany(alike => Split(alike, alike.Key, isOneFolder: false))];
    }

    /// <summary>The microphones' recorders in their order, if each has one by name. Otherwise all, as they were given.</summary>
    private static Recorder[] Choose(Recorder[] recorders, RecordingOptions options)
    {
        Recorder? Find(Microphone microphone)
        {
            // Some tables name each microphone by the path of one of its files.
            string[] steps = microphone.Name.Split('/', '\\');
            Recorder[] holders = [.. recorders.Where(one => one.Files.Any(file => Path.GetFileName(file.Path) == steps[^1]))];
            return holders is [Recorder only] ? only
                : holders.Length > 1 && steps.Length > 1 ? Names.Find(steps[^2], holders, one => one.Folder)
                : Names.Find(microphone.Name, recorders, one => one.Name)
                    ?? Names.Find(microphone.Name, recorders, one => one.Folder);
        }

        Recorder[] named = options is { Microphones: { HasNames: true } microphones, ListsEveryChannel: false }
            ? [.. microphones.Select(Find).OfType<Recorder>().Distinct()]
            : [];
        if (named.Length != options.Microphones?.Count)
        {
            return recorders.Length <= AudioDecoder.MaxChannels ? recorders : throw new InputException(
                $"The files seem to be of {recorders.Length} recorders: {AudioFiles.Summary(recorders.Select(one => one.Name))}. "
                + "Put each recorder's files in a folder of its own, named as in the table.");
        }

        if (recorders.Except(named).Select(recorder => recorder.Name).ToArray() is [_, ..] unused)
        {
            options.Warn?.Invoke(
                $"Not used, as {options.Microphones.Origin} has no microphone of that name: {Names.Summary(unused)}.");
        }

        return [.. named.Zip(options.Microphones, (recorder, owner) => recorder with { Name = Names.Bare(owner.Name) })];
    }

    private static void Explain(
        Recorder[] recorders, Dictionary<DatedFile, DateTime> dates, DateTime zero, RecordingOptions options)
    {
        DatedFile[] files = [.. recorders.SelectMany(recorder => recorder.Files).OrderBy(file => dates[file])];
        if ((dates[files[^1]] - dates[files[0]]).TotalDays > MaxDays)
        {
            throw new InputException($"{files[0].Path} and {files[^1].Path} are dated more than {MaxDays} days apart. "
                + "Give one season at a time, and leave out the files of a recorder whose clock was not set.");
        }

        options.Tell($"{files.Length} files of {recorders.Length} recorders are lined up by their dates. "
            + Invariant($"Times count from {zero:yyyy-MM-dd HH:mm:ss.FFF}, ")
            + $"when {Path.GetFileName(recorders[0].Files[0].Path)} starts.");
        if ((zero - dates[files[0]]).TotalSeconds is > NegligibleSeconds and double seconds)
        {
            options.Warn?.Invoke($"{files[0].Path} starts {AudioDecoder.Seconds(seconds)} before the first microphone's audio, "
                + "and that time is not used. To use it, put its recorder first in the table.");
        }
    }

    private static Splice Join(Recorder recorder, Dictionary<DatedFile, DateTime> dates, DateTime zero)
    {
        static AudioDecoder HeaderOf(DatedFile file)
        {
            using AudioDecoder? opened = file.Header is null ? LateFile.OpenOne(file.Path, warn: null) : null;
            return file.Header ?? opened!;
        }

        AudioDecoder first = HeaderOf(recorder.Files[0]);
        (AudioDecoder, long) Place(DatedFile file)
        {
            // The last file's length is that of the whole.
            AudioDecoder? header = file == recorder.Files[0] ? first : file == recorder.Files[^1] ? HeaderOf(file) : file.Header;
            LateFile.RequireAlike(header ?? first, first);
            long start = (long)Math.Round((dates[file] - zero).TotalSeconds * first.SampleRate);
            return (new LateFile(file.Path, first, header?.Length), start);
        }

        return new Splice([.. recorder.Files.Select(Place)]) { Title = recorder.Name };
    }

    /// <summary>A recorder's files, in order of time.</summary>
    private sealed record Recorder(string Name, DatedFile[] Files)
    {
        public string Folder => Path.GetFileName(Files[0].Folder);
    }
}
