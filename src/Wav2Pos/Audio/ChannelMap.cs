using Wav2Pos.Audio.Decoding;
using Wav2Pos.Geometry;

namespace Wav2Pos.Audio;

/// <summary>Which channel of which file each channel of a recording is, and whose microphone.</summary>
internal sealed class ChannelMap
{
    private readonly (AudioDecoder File, int Index)[] channels;

    public ChannelMap(string name, IReadOnlyList<AudioDecoder> files, RecordingOptions options)
    {
        (AudioDecoder, int)[] all =
            [.. files.SelectMany(file => Enumerable.Range(0, file.ChannelCount).Select(index => (file, index)))];
        IReadOnlyList<int>? picks = options.Channels;
        RequireValid(picks, name, all.Length);
        channels = picks is null ? all : [.. picks.Select(number => all[number - 1])];
        Microphones = options.Microphones;
        if (Microphones is null || Microphones.Count == channels.Length)
        {
            return;
        }

        if (picks is null || Microphones.Count != all.Length)
        {
            string summary = AudioFiles.Summary([.. files.Select(file => file.Name)]);
            string listed = files.Count == 1 ? "" : $" in {files.Count} files ({summary})";
            string picked = picks is null ? "" : $", of which --channels picks {picks.Count}";
            string fix = picks is null && all.Length > Microphones.Count
                ? $"pick the microphones' channels, as in --channels 1-{Microphones.Count}"
                : "check that these files belong together";
            throw new InputException($"{name} has {Count(all.Length, "channel")}{listed}{picked}, but {Microphones.Origin} has "
                + $"{Count(Microphones.Count, "microphone")}. Give one row per channel, or {fix}.");
        }

        Microphones = new MicrophoneArray(picks.Select(number => options.Microphones![number - 1]), Microphones.Origin);
    }

    public MicrophoneArray? Microphones { get; }

    public string[] Origins => [.. channels.Select(channel => Describe(channel.File, channel.Index))];

    public ResampledFile[] Connect() =>
    [
        .. channels.Index()
            .GroupBy(channel => channel.Item.File, channel => (From: channel.Item.Index, To: channel.Index))
            .Select(routes => new ResampledFile(routes.Key, [.. routes])),
    ];

    private static string Describe(AudioDecoder file, int index) =>
        Path.GetFileName(file.Name) + (file.ChannelCount > 1 ? $" channel {index + 1}" : "");

    private static string Count(int count, string noun) => $"{count} {noun}{(count == 1 ? "" : "s")}";

    private static void RequireValid(IReadOnlyList<int>? picks, string name, int channelCount)
    {
        if (picks is { Count: 0 })
        {
            throw new InputException($"No channel of {name} is picked. List at least one.");
        }

        var seen = new HashSet<int>();
        foreach (int number in picks ?? [])
        {
            if (number < 1 || number > channelCount)
            {
                throw new InputException($"{name} has no channel {number}. Give --channels numbers from 1 to {channelCount}.");
            }

            if (!seen.Add(number))
            {
                throw new InputException($"Channel {number} of {name} is picked twice. List it once in --channels.");
            }
        }
    }
}
