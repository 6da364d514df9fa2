using Wav2Pos.Audio;

namespace Wav2Pos.Events;

/// <summary>A stretch of the measured microphones' audio with its onset maps, which slides along a recording.</summary>
internal sealed class Block
{
    private readonly Recording recording;
    private readonly Resolution resolution;

    /// <summary>[channel of the recording], and the same arrays as [microphone of the site].</summary>
    private readonly float[][] channels, audio;

    private int length;

    public Block(Recording recording, Site site, Resolution resolution, int capacity)
    {
        (this.recording, this.resolution) = (recording, resolution);
        channels = [.. Enumerable.Range(0, recording.ChannelCount).Select(_ => new float[capacity])];
        audio = [.. site.Channels.Select(channel => channels[channel])];
        Maps = [.. site.Channels.Select(_ => new OnsetMap(resolution, capacity / resolution.Hop))];
    }

    /// <summary>[microphone]</summary>
    public OnsetMap[] Maps { get; }

    /// <summary>The microphones whose audio is no copy of another's. Copies would put every sound midway between them.</summary>
    public int[] Usable { get; private set; } = [];

    /// <summary>The number of its first sample in the recording.</summary>
    public long Start { get; private set; }

    /// <summary>The number of the sample after its last.</summary>
    public long End => Start + length;

    /// <summary>Whether the recording ends within it, or before.</summary>
    public bool IsLast { get; private set; }

    /// <summary>The time in the recording of the middle of a frame.</summary>
    public double SecondsAt(double frame) => (Start + ((frame + 1) * resolution.Hop)) / resolution.SampleRate;

    public int FrameAt(double seconds) => resolution.Frames(seconds - SecondsAt(0));

    /// <summary>Moves forward to hold the samples from one number up to another, or as many of them as there are.</summary>
    public void MoveTo(long start, long end)
    {
        int kept = (int)Math.Max(0, End - start);
        foreach (float[] channel in channels)
        {
            channel.AsSpan(length - kept, kept).CopyTo(channel);
        }

        recording.Skip(Math.Max(0, start - End));
        (Start, length) = (start, kept);
        while (End < end && !IsLast)
        {
            int count = recording.Read(channels, length, (int)Math.Min(end - End, channels[0].Length - length));
            (length, IsLast) = (length + count, count == 0);
        }
    }

    /// <summary>Fills the maps. False if all is digital silence, as between two nights.</summary>
    public bool Analyse()
    {
        bool hasSound = audio.Any(channel => channel.AsSpan(0, length).ContainsAnyExcept(0f));
        OnsetMap.Analyse(Maps, audio, hasSound ? length : 0);
        Usable = [.. Enumerable.Range(0, audio.Length).Where(microphone => !(hasSound && IsCopy(microphone)))];
        return Maps[0].FrameCount > 0;
    }

    /// <summary>Copies a microphone's samples from an index in the block on, with zeros for those outside it.</summary>
    public void Copy(int microphone, int index, Span<float> target)
    {
        target.Clear();
        int first = Math.Max(0, index), end = Math.Min(length, index + target.Length);
        if (first < end)
        {
            audio[microphone].AsSpan(first..end).CopyTo(target[(first - index)..]);
        }
    }

    private bool IsCopy(int microphone) => audio[microphone].AsSpan(0, length).ContainsAnyExcept(0f)
        && audio[..microphone].Any(other => other.AsSpan(0, length).SequenceEqual(audio[microphone].AsSpan(0, length)));
}
