using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>How many samples later a sound lies in a channel than it should: a straight line over the recording.</summary>
internal readonly record struct Clock(double OffsetSamples, double DriftSamplesPerSecond = 0)
{
    public static Clock operator +(Clock a, Clock b) =>
        new(a.OffsetSamples + b.OffsetSamples, a.DriftSamplesPerSecond + b.DriftSamplesPerSecond);

    public static Clock operator -(Clock a, Clock b) =>
        new(a.OffsetSamples - b.OffsetSamples, a.DriftSamplesPerSecond - b.DriftSamplesPerSecond);

    public double At(double seconds) => OffsetSamples + (DriftSamplesPerSecond * seconds);
}

/// <summary>Which terms of a channel's <see cref="Clock"/> an adjustment may change.</summary>
internal enum ClockFreedom
{
    None,
    Offset,
    OffsetAndDrift,
}

/// <summary>What is believed of one channel, and how far an adjustment may change that.</summary>
/// <param name="Stated">Where the microphone is said to be, in the user's coordinates.</param>
/// <param name="SlackMetres">The standard deviation of that, per axis.</param>
internal readonly record struct ChannelModel(Point3 Stated, double SlackMetres)
{
    /// <summary>The slack of a careful tape measure.</summary>
    public const double Measured = 0.012;

    /// <summary>The slack of a position that only the audio vouches for.</summary>
    public const double Free = 1;

    /// <summary>The slack of a microphone that may be anywhere in a room.</summary>
    public const double Unknown = 4;

    public Point3 Position { get; init; } = Stated;

    /// <summary>False for a channel that is left out, as it is broken, suspect or not yet placed.</summary>
    public bool IsUsed { get; init; } = true;

    public Clock Clock { get; init; }

    public ClockFreedom ClockFreedom { get; init; }

    /// <summary>Channels with the same number share a clock.</summary>
    public int Recorder { get; init; }

    /// <summary>The same channel, used, at another place.</summary>
    public ChannelModel At(Point3 place, double slackMetres) =>
        this with { Stated = place, Position = place, SlackMetres = slackMetres, IsUsed = true };
}

/// <summary>A hypothesis about a rig, with a <see cref="ChannelModel"/> for each of the user's channels.</summary>
internal sealed record RigModel(IReadOnlyList<ChannelModel> Channels, double SpeedOfSound, bool IsSpeedFree = false)
{
    public double SamplesPerMetre => Acoustics.SampleRate / SpeedOfSound;

    public IEnumerable<int> Used => Enumerable.Range(0, Channels.Count).Where(channel => Channels[channel].IsUsed);

    public bool HasFreeClocks => Channels.Any(channel => channel.ClockFreedom != ClockFreedom.None);

    public ChannelModel this[int channel] => Channels[channel];

    /// <summary>The rig as the user states it. Unmeasured microphones are not used.</summary>
    public static RigModel Of(MicrophoneArray microphones, double speedOfSound, double slackMetres) => new(
        [.. microphones.Select((microphone, channel) => new ChannelModel(microphone.Position ?? default, slackMetres)
        {
            IsUsed = microphone.Position is not null,
            Recorder = channel,
        })],
        speedOfSound);

    /// <summary>Changes every channel, given its index and its model.</summary>
    public RigModel Map(Func<int, ChannelModel, ChannelModel> change) =>
        this with { Channels = [.. Channels.Select((old, index) => change(index, old))] };

    public RigModel With(int channel, ChannelModel changed) => Map((index, old) => index == channel ? changed : old);

    public RigModel Without(IEnumerable<int> channels) =>
        channels.Aggregate(this, (model, channel) => model.With(channel, model[channel] with { IsUsed = false }));

    /// <summary>
    /// [channel]: how far it lies from its place in another rig after the best rigid fit. 0 unless both use it.
    /// </summary>
    public double[] ShapeErrors(RigModel other)
    {
        int[] both = [.. Used.Intersect(other.Used)];
        var motion = RigidMotion.Between(both.Select(channel => (this[channel].Position, other[channel].Position)));
        return [.. Channels.Select((mine, channel) =>
            both.Contains(channel) ? motion.Apply(mine.Position).DistanceTo(other[channel].Position) : 0)];
    }

    /// <summary>When a sound from a place lies in a channel's window of a frame, in samples after its emission.</summary>
    public double Arrival(int channel, Point3 source, ScoredFrame frame) =>
        (source.DistanceTo(Channels[channel].Position) * SamplesPerMetre) + Lateness(channel, frame);

    /// <summary>The part of <see cref="Arrival"/> that is due to the channel's clock.</summary>
    public double Lateness(int channel, ScoredFrame frame) => Channels[channel].Clock.At(frame.Seconds) - frame.Shifts[channel];
}
