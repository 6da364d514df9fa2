using Wav2Pos.Audio.Decoding;
using Wav2Pos.Geometry;

namespace Wav2Pos.Audio;

/// <summary>Which channel of which file each channel of a recording is, and whose microphone.</summary>
internal sealed class ChannelMap
{
    private readonly string name;
    private readonly RecordingOptions options;
    private readonly Channel[] all;
    private readonly Func<float[][]>? listen;
    private readonly Assignment assignment;

    /// <param name="name">What messages call the recording.</param>
    /// <param name="files">Its files.</param>
    /// <param name="options">The microphones, and the channels that the user picked.</param>
    /// <param name="listen">Gives the start of every channel, where the audio can be read twice.</param>
    public ChannelMap(string name, IReadOnlyList<AudioDecoder> files, RecordingOptions options, Func<float[][]>? listen)
    {
        (this.name, this.options, this.listen, all) = (name, options, listen, Channel.Of(files));
        Channel[]? picked = options.Channels is { } picks ? Pick(picks) : null;
        Microphones = options.Microphones;
        if (Microphones is null || options.ListsEveryChannel)
        {
            assignment = new Assignment(picked is null ? all : InOrderOfRows(picked), "as picked", IsRoutine: true);
        }
        else
        {
            assignment = Assignment.Find(Microphones, all, FindSums, options.Warn) ?? throw CountsDiffer(Microphones);
            if (picked is not null)
            {
                Microphones = new MicrophoneArray([.. picked.Select(MicrophoneOf)], Microphones.Origin)
                {
                    Zone = Microphones.Zone,
                    StatedUncertaintyMetres = Microphones.StatedUncertaintyMetres,
                };
                assignment = assignment with { Channels = picked };
            }
        }

        if (Microphones is not null)
        {
            Explain(Microphones);
            WarnOfMix(Microphones);
        }
    }

    public MicrophoneArray? Microphones { get; }

    public string[] Origins => [.. assignment.Channels.Select(channel => channel.Origin)];

    /// <summary>[channel]: the number of its file among those that are used.</summary>
    public int[] Recorders
    {
        get
        {
            AudioDecoder[] files = [.. assignment.Channels.Select(channel => channel.File).Distinct()];
            return [.. assignment.Channels.Select(channel => Array.IndexOf(files, channel.File))];
        }
    }

    /// <summary>Whether clocks are stated, so that time stamps and the files' lengths no longer matter.</summary>
    public bool HasClocks => Enumerable.Range(0, assignment.Channels.Length).Any(channel => ClockOf(channel) is not null);

    /// <summary>The files that are used, lined up in time.</summary>
    public ResampledFile[] Connect()
    {
        ILookup<AudioDecoder, Route> routes = assignment.Channels.Index().ToLookup(
            channel => channel.Item.File,
            channel => new Route(channel.Item.Index, channel.Index, ClockOf(channel.Index), IsInverted(channel.Index)));
        AudioDecoder[] files = [.. routes.Select(ofFile => ofFile.Key)];
        Array.ForEach(files, file => RequireUsableClocks(file, [.. routes[file].Select(route => route.Clock ?? default)]));
        double[] starts = HasClocks ? [.. files.Select(file => file.Tags.StreamDelaySeconds)] : Timeline.Starts(files, options);
        return [.. routes.Zip(starts, (ofFile, start) => new ResampledFile(ofFile.Key, [.. ofFile], start))];
    }

    private bool IsInverted(int channel) => Microphones?[channel].IsInverted == true;

    private RecorderClock? ClockOf(int channel) =>
        options.IsUnaligned ? default(RecorderClock) : options.Clocks?[channel] ?? Microphones?[channel].Clock;

    private void RequireUsableClocks(AudioDecoder file, RecorderClock[] clocks)
    {
        // The channels of a file are read together, so what lies between their starts is held in memory.
        const double MostApartSeconds = 180;
        double apart = clocks.Max(clock => clock.OffsetSeconds) - clocks.Min(clock => clock.OffsetSeconds);
        if (!clocks.All(clock => clock.IsWithinLimits) || apart > MostApartSeconds)
        {
            throw new InputException($"{Microphones?.Origin}: the clocks of {file.Name} are past a limit. Offsets may reach "
                + $"{RecorderClock.MaxOffsetSeconds} s and differ by {MostApartSeconds} s within a file, and drifts may reach "
                + $"{RecorderClock.MaxDriftPpm} ppm. Correct them, or find them with 'wav2pos calibrate --free-clocks'.");
        }
    }

    private static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    private Channel[] Pick(IReadOnlyList<int> picks)
    {
        if (picks.Count == 0)
        {
            throw new InputException($"No channel of {name} is picked. List at least one.");
        }

        var seen = new HashSet<int>();
        foreach (int number in picks)
        {
            if (number < 1 || number > all.Length)
            {
                throw new InputException($"{name} has no channel {number}. Give --channels numbers from 1 to {all.Length}.");
            }

            if (!seen.Add(number))
            {
                throw new InputException($"Channel {number} of {name} is picked twice. List it once in --channels.");
            }
        }

        return [.. picks.Select(number => all[number - 1])];
    }

    /// <summary>A table's rows are sorted by its channel column. A list that repeats that column is sorted with them.</summary>
    private Channel[] InOrderOfRows(Channel[] picked)
    {
        IReadOnlyList<int> column = Microphones?.ChannelColumn ?? [];
        Channel[] sorted = [.. picked.Zip(column).OrderBy(row => row.Second).Select(row => row.First)];
        return sorted.SequenceEqual(all.Intersect(picked)) ? sorted : picked;
    }

    private Microphone MicrophoneOf(Channel picked) =>
        Array.IndexOf(assignment.Channels, picked) is >= 0 and int row ? options.Microphones![row] : throw new InputException(
            $"--channels picks {picked.Origin}, which is no microphone of {options.Microphones!.Origin}. Pick among "
            + $"{string.Join(',', assignment.Channels.Select(channel => Array.IndexOf(all, channel) + 1))}.");

    private Channel[] FindSums(int count) =>
        listen is not null && count <= MixTest.MaxMixChannels && MixTest.Find(listen(), count) is int first
            ? all[first..(first + count)]
            : [];

    private void Explain(MicrophoneArray microphones)
    {
        // One file that is read in order needs no words.
        if (assignment.Reason == Assignment.InOrder && options.Channels is null && all[0].File == all[^1].File)
        {
            return;
        }

        bool isOneFile = all.Length > 1 && all.All(channel => channel.File.Name == all[0].File.Name);
        string Show(Channel channel) => isOneFile ? channel.Place : channel.Origin;
        IEnumerable<string> pairs = microphones.Zip(assignment.Channels, (one, channel) => $"{one.Name} <- {Show(channel)}");
        string[] unused = [.. all.Except(assignment.Channels).Select(Show)];
        string line = $"Channels of {name}, {assignment.Reason}: {string.Join(", ", pairs)}."
            + (unused.Length > 0 ? $" Left out: {Names.Summary(unused)}." : "");
        (assignment.IsRoutine ? options.Note : options.Tell)?.Invoke(line);
    }

    private void WarnOfMix(MicrophoneArray microphones)
    {
        // A microphone may be called LR, for left rear.
        (Microphone? microphone, Channel? mix) =
            microphones.Zip(assignment.Channels).FirstOrDefault(row => row.Second.IsNamedAsMix && !Names.IsMix(row.First.Name));
        if (mix is not null && !all.All(channel => channel.IsNamedAsMix))
        {
            options.Warn?.Invoke($"{mix.Origin} is named as a mix, but is used for {microphone.Name}. "
                + "A mix of several microphones gives wrong positions.");
        }
    }

    private InputException CountsDiffer(MicrophoneArray microphones)
    {
        string[] files = [.. all.Select(channel => channel.File.Name).Distinct()];
        string listed = files.Length == 1 ? "" : $" in {files.Length} files ({AudioFiles.Summary(files)})";
        string tracks = all.All(channel => channel.TrackName == "") ? ""
            : $", with tracks named {string.Join(", ", all.Select(channel => channel.TrackName))}";
        string picked = options.Channels is null ? "" : $", of which --channels picks {options.Channels.Count}";
        int surplus = all.Length - microphones.Count;
        IEnumerable<int> firsts = all.Index().Where(one => one.Item.Index == 0).Select(one => one.Index + 1);
        string fix = options.Channels is not null || surplus <= 0 ? "check that these files belong together"
            : firsts.Count() == microphones.Count
                ? $"pick the microphones' channels: for example --channels {string.Join(',', firsts)} for the first of each file"
            : $"pick the microphones' channels: for example --channels 1-{microphones.Count} if they come first, "
                + $"or --channels {surplus + 1}-{all.Length} if a mix comes before them";
        return new InputException(
            $"{name} has {Count(all.Length, "channel")}{listed}{tracks}{picked}, but {microphones.Origin} has "
            + $"{Count(microphones.Count, "microphone")}. Give one row per channel, or {fix}."
            + (files.Length > 1 && surplus >= microphones.Count ? " If these are several takes, give one at a time." : ""));
    }
}
