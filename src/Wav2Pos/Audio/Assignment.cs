using Wav2Pos.Geometry;

namespace Wav2Pos.Audio;

/// <summary>A channel for each microphone, and how that was decided.</summary>
/// <param name="Channels">In the order of the microphones.</param>
/// <param name="Reason">Completes "Channels ...", as "by track name" does.</param>
/// <param name="IsRoutine">Whether it is what the user asked for or would expect, and so is no cause for a warning.</param>
internal sealed record Assignment(Channel[] Channels, string Reason, bool IsRoutine)
{
    public const string InOrder = "in order";

    /// <summary>By names where all of them fit, and otherwise in order. Null if the channels are too few or too many.</summary>
    /// <param name="microphones">The table.</param>
    /// <param name="all">The channels of all the files.</param>
    /// <param name="findSums">Listens for so many channels that are sums of the others. Empty if there are none.</param>
    /// <param name="warn">Told of doubts.</param>
    public static Assignment? Find(
        MicrophoneArray microphones, Channel[] all, Func<int, Channel[]> findSums, Action<string>? warn)
    {
        var names = new NameMatch(microphones, all);
        if (names.Complete(warn) is { } byName)
        {
            return byName;
        }

        Assignment? inOrder = all.Length < microphones.Count ? null : ByPlace(microphones, all, findSums);
        if (inOrder is not null)
        {
            names.Review(inOrder.Channels, warn);
        }

        return inOrder;
    }

    private static Assignment? ByPlace(MicrophoneArray microphones, Channel[] all, Func<int, Channel[]> findSums)
    {
        const string ByColumn = "by the table's channel column";
        int[]? numbers = microphones.ChannelColumn?.Order().ToArray();
        int surplus = all.Length - microphones.Count;
        if (surplus == 0)
        {
            bool isPlain = microphones.ChannelColumn?.SequenceEqual(numbers!) != false;
            return new Assignment(all, isPlain ? InOrder : ByColumn, IsRoutine: isPlain);
        }

        Channel[] mix = FindMix(all, surplus, findSums);

        // A column that starts at 1 may count the microphones' tracks alone, and then would land on a mix in front of them.
        if (numbers is not null && Numbered(numbers, all) is { } numbered && !numbered.Intersect(mix).Any())
        {
            return new Assignment(numbered, ByColumn, IsRoutine: false);
        }

        return mix.Length == surplus ? new Assignment([.. all.Except(mix)], "in order, without the mix", IsRoutine: false) : null;
    }

    /// <summary>The channels that are a mix, by their names or else by their sound. They may not be the whole surplus.</summary>
    private static Channel[] FindMix(Channel[] all, int surplus, Func<int, Channel[]> findSums)
    {
        // A take may itself be called "mix".
        Channel[] named = all.All(channel => channel.IsNamedAsMix) ? [] : [.. all.Where(channel => channel.IsNamedAsMix)];
        Channel[] sides = [.. all.Where(channel => channel.IsNamedAsSide)];
        return named.Length == surplus ? named
            : findSums(surplus) is [_, ..] sums ? sums
            : named.Length == 0 && sides.Length == surplus && sides.SequenceEqual(all.Take(2)) ? sides
            : named;
    }

    /// <summary>The channels with these rising numbers, which count from 0 if one of them is 0. Null if one is missing.</summary>
    private static Channel[]? Numbered(int[] numbers, Channel[] all)
    {
        Channel[] tracks = [.. all.Where(channel => !channel.IsInMixFile)];
        int first = Math.Min(1, numbers[0]);
        return numbers[^1] - first < tracks.Length ? [.. numbers.Select(number => tracks[number - first])] : null;
    }
}
