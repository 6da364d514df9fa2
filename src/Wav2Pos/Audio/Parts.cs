using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Audio;

/// <summary>Joins files that follow each other in time, and tells them from files that were recorded side by side.</summary>
internal static class Parts
{
    // How many words from either end of a name the number of a part is looked for.
    private const int MaxWords = 12;

    public static AudioDecoder[] Join(AudioDecoder[] files, RecordingOptions options)
    {
        if (files.Length < 2 || files.Any(file => file.Length is null || file.IsLive)
            || Groupings(files).Where(way => IsSplitTake(way, options)).MinBy(way => way.Length) is not { } take)
        {
            return files;
        }

        AudioDecoder[] joined = [.. take.Select(series => series.Join(options.Warn))];
        PartSeries longest = take.MaxBy(series => series.Parts.Length)!;
        string parts = Names.Summary([.. longest.Parts.Select(part => part.FileName)])
            + (take.Length > 1 ? ", and likewise for the other tracks" : "");
        if (longest.IsStamped)
        {
            options.Tell($"Joined as parts of one take: {parts}.");
        }
        else
        {
            options.Warn?.Invoke($"Joined by their numbers as parts of one take: {parts}. "
                + "They have no time stamps to confirm it. If they are separate takes, give one at a time.");
        }

        return joined;
    }

    /// <summary>The ways to sort the files into series: by the name without one of its numbers, or by the track names.</summary>
    private static IEnumerable<PartSeries[]> Groupings(AudioDecoder[] files)
    {
        PartSeries[] Group(IEnumerable<Part> parts, Func<Part, string> key) =>
            [.. parts.GroupBy(part => (key(part), part.File.Tags.StreamNumber)).Select(series => new PartSeries(series))];

        int wordCount = Math.Min(MaxWords, files.Max(file => Names.Split(file.Title).Length));
        foreach (Index position in Enumerable.Range(0, wordCount).SelectMany(i => new[] { ^(i + 1), i }))
        {
            yield return Group(
                files.Select(file => Part.At(file, position)),
                part => Path.GetDirectoryName(part.File.Name) + Names.Words(part.Title));
        }

        yield return Group(
            files.Select(file => new Part(file, file.Title)),
            part => string.Join('\n', part.File.Tags.TrackNames));
    }

    private static bool IsSplitTake(PartSeries[] take, RecordingOptions options)
    {
        if (take.All(series => series.Parts.Length == 1) || !take.All(series => series.IsAlike))
        {
            return false;
        }

        PartSeries[] split = [.. take.Where(series => series.Parts.Length > 1)];
        if (split.All(series => series.IsSeamless))
        {
            return true;
        }

        // Otherwise the number of microphones must speak for it. An obstacle is then named, unless channels were picked.
        int joined = take.Sum(series => series.First.ChannelCount);
        int sideBySide = take.Sum(series => series.Parts.Length * series.First.ChannelCount);
        int? rows = options.Channels is null ? options.Microphones?.Count : null;
        if (sideBySide == options.Microphones?.Count || joined < options.FewestChannels
            || (rows is null && split.Any(series => series.Obstacle is not null)))
        {
            return false;
        }

        return split.All(series => series.IsStamped)
            || (options.Microphones is not null && take.All(series => IsNumbered(series, take[0], fitsTable: joined == rows)));
    }

    /// <summary>Whether names and lengths alone make these the parts of a take.</summary>
    private static bool IsNumbered(PartSeries series, PartSeries other, bool fitsTable)
    {
        Part[] parts = series.Parts;
        bool isCounted = parts.Skip(1).All(part => part is { Number: not null, HasTakeNumber: false })
            && parts.Select(part => part.Number).SequenceEqual(other.Parts.Select(part => part.Number).Distinct());

        // Files that were recorded side by side are equally long, and start at the same time. A time of zero was never set.
        bool looksSplit = parts[^1].HasTypicalNumber && parts[^1].File.Length != series.First.Length;
        return isCounted && (looksSplit || (fitsTable && parts.Count(part => part.File.Tags.StartSeconds > 0) < 2));
    }
}
