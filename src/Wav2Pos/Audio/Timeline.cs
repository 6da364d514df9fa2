using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Audio;

/// <summary>Decides when each file starts. Time zero is the start of the first microphone's file.</summary>
internal static class Timeline
{
    /// <summary>How much later the second file starts by the time stamps, also across midnight. Null if one has none.</summary>
    public static double? SecondsBetween(AudioDecoder first, AudioDecoder second) =>
        second.Tags.StartSeconds - first.Tags.StartSeconds is double seconds
            ? Math.IEEERemainder(seconds, TimeSpan.SecondsPerDay)
            : null;

    /// <param name="files">The files that are used, the first microphone's first.</param>
    /// <param name="options">Who is told.</param>
    /// <returns>For each file, the time of its first sample in seconds. Negative if it starts before time zero.</returns>
    public static double[] Starts(AudioDecoder[] files, RecordingOptions options)
    {
        WarnOfLossyFiles(files, options.Warn);
        double[] stamped = StampedStarts(files, options) ?? new double[files.Length];
        return [.. files.Zip(stamped, (file, start) => start + file.Tags.StreamDelaySeconds)];
    }

    private static double[]? StampedStarts(AudioDecoder[] files, RecordingOptions options)
    {
        AudioDecoder[] stamped = [.. files.Where(file => file.Tags.StartSeconds is not null)];
        double[] starts = [.. stamped.Select(file => SecondsBetween(stamped[0], file)!.Value)];
        if (starts.All(start => start == 0))
        {
            return null;
        }

        string spread = AudioDecoder.Seconds(starts.Max() - starts.Min());
        double? firstEnd = stamped.Zip(starts, (file, start) => start + (file.Length / (double)file.SampleRate)).Min();
        string? doubt = files.Except(stamped).FirstOrDefault() is { } unstamped ? $"{Path.GetFileName(unstamped.Name)} has none"
            : firstEnd <= starts.Max() ? "leave no time that all of them share"
            : null;
        if (doubt is not null)
        {
            options.Warn?.Invoke($"The time stamps of the files differ by up to {spread}, but {doubt}. "
                + "So the files are taken to start at the same instant. Check that they do, and that they are of one take.");
            return null;
        }

        options.Tell($"Lined up by their time stamps, the files start up to {spread} apart. "
            + $"Times count from the start of {Path.GetFileName(files[0].Name)}.");
        return starts;
    }

    private static void WarnOfLossyFiles(AudioDecoder[] files, Action<string>? warn)
    {
        string[] lossy = [.. files.Where(file => file.Tags.IsLossy).Select(file => file.Name).Distinct()];
        if (lossy.Length > 0 && files.Any(file => file.Name != lossy[0]))
        {
            warn?.Invoke("Lossy files may start tens of milliseconds apart, and a millisecond is 34 cm: "
                + $"{AudioFiles.Summary(lossy)}. The encoder delays that they state are removed. "
                + "In a room, 'wav2pos check' tests for others.");
        }
        else if (lossy.Length > 0 && files.Sum(file => file.ChannelCount) > 1)
        {
            warn?.Invoke($"{lossy[0]} is lossy, which may blur or shift the delays between its channels. "
                + "Use the original recording if you have it.");
        }
    }
}
