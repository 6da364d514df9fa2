using System.Globalization;
using System.Text.RegularExpressions;
using Wav2Pos.Files.Tables;

namespace Wav2Pos.Files;

/// <summary>The column of a microphone table that says which channel each row is.</summary>
internal static partial class ChannelColumn
{
    private static readonly string[] Headings = ["channel", "ch", "chan", "channelno", "channelnumber", "channelindex"];

    /// <summary>The number of each row. Null if the table has no such column, or if it says nothing about the order.</summary>
    public static int[]? Read(Table table, Row[] rows, Action<string>? warn)
    {
        int column = table.Find(Headings);
        int?[] parsed = [.. rows.Select(row => Parse(row[column]))];

        // Labels such as L and R, or the 1 of every mono file.
        if (parsed.Distinct().Count() <= 1)
        {
            return null;
        }

        if (Array.IndexOf(parsed, null) is >= 0 and int unnumbered)
        {
            throw table.Error(rows[unnumbered], $"the channel is {Cell.Quote(rows[unnumbered][column])}. "
                + "Give every row the number of its channel, or remove the column.");
        }

        int[] numbers = [.. parsed.OfType<int>()];
        if (numbers.Distinct().Count() == numbers.Length)
        {
            return numbers;
        }

        if (StartsOver(numbers))
        {
            warn?.Invoke($"{table.Path}: the channel column starts over, so the rows are taken in the order they are written.");
            return null;
        }

        int repeat = Enumerable.Range(0, numbers.Length).First(i => Array.IndexOf(numbers, numbers[i]) < i);
        throw table.Error(
            rows[repeat], $"channel {numbers[repeat]} is given twice. Give each row its own, counting across all files.");
    }

    /// <summary>Whether these are 1, 2, 3, 1, 2 or the like: several recorders, each of which counts its own channels.</summary>
    private static bool StartsOver(int[] numbers) => numbers[1] != numbers[0] && numbers[^1] != numbers[0]
        && numbers.Zip(numbers.Skip(1)).All(pair => pair.Second == pair.First + 1 || pair.Second == numbers[0]);

    private static int? Parse(string cell) => Number().Match(cell) is { Success: true } match
        ? int.Parse(match.Groups[1].ValueSpan, CultureInfo.InvariantCulture)
        : null;

    // "5", "Ch 5", or the "5.0" that a column of floats gives.
    [GeneratedRegex(@"^(?:(?:ch|chan|channel|tr|track|in|input)[-_. ]*)?([0-9]{1,6})(?:[.,]0*)?$", RegexOptions.IgnoreCase, "")]
    private static partial Regex Number();
}
