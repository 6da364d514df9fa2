using Wav2Pos.Geometry;

namespace Wav2Pos.Audio;

/// <summary>Which channel each microphone's name fits, by the names of files and of the recorder's tracks.</summary>
internal sealed class NameMatch
{
    private readonly MicrophoneArray microphones;
    private readonly Channel[] all;
    private readonly Channel?[] byFile;
    private readonly Channel?[] byTrack;
    private readonly Channel?[] byStereoFile;

    public NameMatch(MicrophoneArray microphones, Channel[] all)
    {
        Channel[] titled = [.. all.Where(channel => channel.Title != "")];
        Channel[] lefts = [.. all.Where(channel => channel is { Index: 0, File.ChannelCount: <= 2 })];

        // A bare number is a channel's or a row's, and says nothing of a track called "Boom 2".
        IEnumerable<Channel> Tracks(string name) =>
            all.Where(channel => name.Any(char.IsLetter) || Names.AreSame(name, channel.TrackName));
        bool hasNames = microphones is { HasNames: true, Count: > 1 } && microphones.DistinctBy(one => one.Name).Count() > 1;
        Channel?[] Match(Func<string, Channel?> find) => [.. microphones.Select(one => hasNames ? find(one.Name) : null)];

        (this.microphones, this.all) = (microphones, all);
        byFile = Match(name => Names.Find(name, titled, channel => channel.Title));
        byTrack = Match(name => Names.Find(name, Tracks(name), channel => channel.TrackName));
        byStereoFile = Match(name => Names.Find(name, lefts, channel => channel.File.Title));
    }

    /// <summary>A channel for each microphone, or null unless every name fits a channel of its own.</summary>
    public Assignment? Complete(Action<string>? warn)
    {
        (Channel[]? files, Channel[]? tracks) = (IfComplete(byFile), IfComplete(byTrack));
        if (files is not null && tracks is not null && FirstContradiction(tracks, files) is int row)
        {
            throw Ambiguous($"{microphones[row].Name} is the name of the file {files[row].Origin}, but also of the track in "
                + tracks[row].Origin);
        }

        if (files is not null)
        {
            return new Assignment(files, "by file name", IsRoutine: true);
        }

        tracks ??= IfComplete([.. byTrack.Zip(byFile, (track, file) => track ?? file)]);
        Channel[] inOrder = [.. all.Intersect(tracks ?? [])];
        if (tracks is not null && microphones.ChannelColumn is not null && FirstContradiction(tracks, inOrder) is int moved)
        {
            throw Ambiguous($"{tracks[moved].Origin} is named {tracks[moved].TrackName}, but the channel column of "
                + $"{microphones.Origin} puts that microphone elsewhere");
        }

        return tracks is null ? OfStereoFiles(warn) : new Assignment(tracks, "by track name", tracks.SequenceEqual(all));
    }

    /// <summary>Holds channels that were taken in order against the names that did fit.</summary>
    public void Review(Channel[] taken, Action<string>? warn)
    {
        Channel?[] exact =
            [.. byTrack.Zip(microphones, (track, one) => Names.AreSame(track?.TrackName ?? "", one.Name) ? track : null)];
        if (FirstContradiction(exact, taken) is int row)
        {
            throw Ambiguous($"{exact[row]!.Origin} is named {microphones[row].Name}, which goes against the order of the rows in "
                + $"{microphones.Origin}, and not all of its names fit a track of their own");
        }

        bool IsRepeated(Channel channel) => channel.TrackName != ""
            && all.Any(other => other != channel && other.File == channel.File && other.TrackName == channel.TrackName)
            && microphones.Count(one => Names.AreSame(one.Name, channel.TrackName)) == 1;
        if (microphones.HasNames && taken.FirstOrDefault(IsRepeated) is { } repeated)
        {
            throw Ambiguous($"{repeated.File.Name} has several tracks named {repeated.TrackName}");
        }

        if (FirstContradiction(byFile, taken) is int misfit)
        {
            warn?.Invoke($"Only some names in {microphones.Origin} fit a file, so the files are taken in order, which gives "
                + $"{taken[misfit].Origin} to {microphones[misfit].Name}. If that is wrong, name every microphone as its file.");
        }

        string[] names = [.. microphones.Select(microphone => microphone.Name)];
        if (microphones.ChannelColumn is null && Names.AreSortedAsText(names) && FirstOutOfNaturalOrder(names) is int early)
        {
            warn?.Invoke($"The rows of {microphones.Origin} seem to be sorted as text: "
                + $"{names[early]} comes before {names[early + 1]}, and so gets {taken[early].Origin}. "
                + "If that is wrong, sort them by number or add a channel column.");
        }
    }

    private static Channel[]? IfComplete(Channel?[] matches) =>
        matches.OfType<Channel>().Distinct().ToArray() is var found && found.Length == matches.Length ? found : null;

    private static int? FirstContradiction(Channel?[] matches, Channel[] taken) =>
        FirstRow(matches.Length, row => matches[row] is { } match && match != taken[row]);

    private static int? FirstOutOfNaturalOrder(string[] names) =>
        FirstRow(names.Length - 1, row => string.CompareOrdinal(Names.Words(names[row]), Names.Words(names[row + 1])) > 0);

    private static int? FirstRow(int count, Func<int, bool> holds) =>
        Enumerable.Range(0, count).Where(holds).Select(row => (int?)row).FirstOrDefault();

    /// <summary>Phones and field recorders often save stereo where the table has one position for the device.</summary>
    private Assignment? OfStereoFiles(Action<string>? warn)
    {
        if (IfComplete(byStereoFile) is not { } lefts)
        {
            return null;
        }

        string stereo = AudioFiles.Summary(lefts.Where(left => left.File.ChannelCount > 1).Select(left => left.File.Name));
        warn?.Invoke($"Only the left channel is used of each stereo file that is named for one microphone: {stereo}.");
        return new Assignment(lefts, "by file name", IsRoutine: true);
    }

    private static InputException Ambiguous(string cause) => new($"It is unclear which channel is which microphone: {cause}. "
        + "Correct the names, or give each row's channel with --channels.");
}
