using System.Globalization;
using System.Text.RegularExpressions;
using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Audio;

/// <summary>A file, seen as one of the parts that a recorder split a long take into.</summary>
/// <param name="File">The file.</param>
/// <param name="Title">Its name without the number of the part.</param>
/// <param name="Number">Null if the name has none, as that of a first part may not.</param>
internal sealed partial record Part(AudioDecoder File, string Title, long? Number = null)
{
    /// <summary>Whether the number is written as recorders count parts: "_0002" or "part2".</summary>
    public bool HasTypicalNumber { get; private init; }

    /// <summary>Whether the number is written as recorders count takes: "TAKE02" or "T002".</summary>
    public bool HasTakeNumber { get; private init; }

    public string FileName => Path.GetFileName(File.Name);

    /// <summary>Takes one word of the file's name for the number of the part, if that word can be one.</summary>
    public static Part At(AudioDecoder file, Index position)
    {
        Match[] words = Names.Split(file.Title);
        if (words.ElementAtOrDefault(position) is not { } word
            || !long.TryParse(word.Value, NumberStyles.None, CultureInfo.InvariantCulture, out long number)
            || ChannelWord().IsMatch(file.Title[..word.Index]))
        {
            return new Part(file, file.Title);
        }

        string before = file.Title[..word.Index], after = file.Title[(word.Index + word.Length)..];
        return new Part(file, PartWord().Replace(before, "").TrimEnd('_', '-', ' ', '.') + after, number)
        {
            HasTypicalNumber = word.Length >= 3 || PartWord().IsMatch(before),
            HasTakeNumber = TakeWord().IsMatch(before),
        };
    }

    /// <summary>Samples from the end of the previous part to the start of this one, by their time stamps.</summary>
    public long? GapAfter(Part previous) =>
        Timeline.SecondsBetween(previous.File, File) is double seconds
            ? (long)Math.Round(seconds * File.SampleRate) - previous.File.Length
            : null;

    [GeneratedRegex(@"(?<!\p{L})(tr|trk|track|ch|chan|channel|mic|input)[-_ ]?$", RegexOptions.IgnoreCase, "")]
    private static partial Regex ChannelWord();

    [GeneratedRegex(@"(?<!\p{L})(part|pt)[-_ ]?$", RegexOptions.IgnoreCase, "")]
    private static partial Regex PartWord();

    [GeneratedRegex(@"(?<!\p{L})(take ?|t)$", RegexOptions.IgnoreCase, "")]
    private static partial Regex TakeWord();
}
