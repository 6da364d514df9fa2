using Wav2Pos.Conditioning;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Methods;
using static System.FormattableString;

namespace Wav2Pos.Tracking;

/// <summary>Says what is wrong with the rig or in the way of the source, once each, and as soon as it is known.</summary>
internal sealed class RigWarnings
{
    /// <summary>A fault of a channel is named after 5 s, so that live input hears of it too.</summary>
    private const int LastingFrames = 80;

    /// <summary>Twice what a tape measure is off by at worst.</summary>
    private const double RoughMetres = 0.1;

    private readonly Rig rig;
    private readonly LocatorOptions options;
    private readonly Func<double> lostShare;
    private readonly bool isLive;

    /// <summary>[microphone]: for how many audible frames in a row it has had the fault.</summary>
    private readonly int[] deadFrames, copiedFrames;

    private ChannelSet namedDead, namedCopied, namedInverted;
    private int audibleFrames, framesWithTooFew, namedSteadySources;
    private bool hasNamedTooFew, hasNamedRoomNoise, hasNamedNoise, hasNamedCrosstalk, hasNamedOneSignal, hasNamedTreble;

    public RigWarnings(Rig rig, LocatorOptions options, Func<double> lostShare, bool isLive)
    {
        (this.rig, this.options, this.lostShare, this.isLive) = (rig, options, lostShare, isLive);
        (deadFrames, copiedFrames) = (new int[rig.Positions.Length], new int[rig.Positions.Length]);
        foreach (string warning in rig.Shape.Warnings())
        {
            Warn($"{rig.Microphones.Origin}: {warning}");
        }

        if (rig.Microphones.StatedUncertaintyMetres is > RoughMetres and double metres)
        {
            Warn(Invariant($"{rig.Microphones.Origin}: the positions are uncertain by {100 * metres:0} cm, ")
                + "and so is the track. To improve them, measure some and calibrate again.");
        }
    }

    /// <summary>Whether something has been named that may leave no source to be placed.</summary>
    public bool ExplainsFailure =>
        hasNamedTooFew || hasNamedOneSignal || hasNamedNoise || hasNamedRoomNoise || namedSteadySources > 0;

    private string SteadyPolicy => options.SteadySources switch
    {
        SteadySourceMode.Ignore => "It is ignored.",
        SteadySourceMode.Auto when !rig.HasSourceAudio =>
            "The track passes over it if anything else sounds. Choose otherwise with --steady keep or --steady ignore.",
        _ => "It is kept as a source, and may capture the track.",
    };

    public void See(in Observation frame)
    {
        if (frame.Activity == Activity.Silent)
        {
            return;
        }

        audibleFrames++;
        framesWithTooFew = frame.LeftOutCount > rig.SpareRanges ? framesWithTooFew + 1 : 0;
        for (int channel = 0; channel < deadFrames.Length; channel++)
        {
            deadFrames[channel] = frame.Dead.Contains(channel) ? deadFrames[channel] + 1 : 0;
            copiedFrames[channel] = frame.Copied.Contains(channel) ? copiedFrames[channel] + 1 : 0;
        }

        NameChannels(LastingFrames);
        if (isLive && audibleFrames == 2 * LastingFrames)
        {
            NameLostTreble();
        }
    }

    public void See(Interference found)
    {
        for (; namedSteadySources < found.SteadySources.Count; namedSteadySources++)
        {
            NameSteadySource(found.SteadySources[namedSteadySources] + rig.Origin);
        }

        if (IsNews(found.VagueSteadySource is not null && namedSteadySources == 0, ref hasNamedRoomNoise))
        {
            string guess = Describe(found.VagueSteadySource!.Value + rig.Origin);
            Warn($"A steady source, such as a fan or a vent, sounds perhaps at {guess}, but no place fits it clearly. "
                + SteadyPolicy);
        }

        if (IsNews(found.HasCommonNoise, ref hasNamedNoise))
        {
            Warn("The same hiss or buzz is in all channels. It is electrical, not a sound in the room, and is taken out. "
                + "Check the power supply and the grounding.");
        }

        if (IsNews(found.Crosstalk > 0, ref hasNamedCrosstalk))
        {
            double decibels = 20 * Math.Log10(found.Crosstalk);
            Warn(Invariant($"There is crosstalk: each channel leaks into the others at about {decibels:0} dB. ")
                + "It is taken out. Check the cables and the recorder's routing.");
        }

        if (IsNews(found.IsOneSignal, ref hasNamedOneSignal))
        {
            Warn("The channels are mostly copies of the same signal, which has no place. "
                + "Record each microphone on a track of its own, and not a mix.");
        }

        if (new ChannelSet(found.Inverted.Bits & ~namedInverted.Bits) is { Count: > 0 } inverted)
        {
            namedInverted = new ChannelSet(namedInverted.Bits | inverted.Bits);
            Warn($"The polarity of {NamesOf(inverted)} is inverted against the other channels, and has been turned round.");
        }
    }

    public void Finish()
    {
        // In a short recording, half of it is long enough.
        NameChannels(Math.Max(1, audibleFrames / 2));
        NameLostTreble();
    }

    private static string Describe(Point3 place) => Invariant($"({place.X:0.00}, {place.Y:0.00}, {place.Z:0.00}) m");

    private static bool IsNews(bool holds, ref bool wasNamed)
    {
        bool isNews = holds && !wasNamed;
        wasNamed |= holds;
        return isNews;
    }

    /// <summary>The channels that have had a fault for so many frames and were not named before.</summary>
    private static ChannelSet News(int[] faultyFrames, int frames, ref ChannelSet named)
    {
        ChannelSet news = default;
        for (int channel = 0; channel < faultyFrames.Length; channel++)
        {
            if (faultyFrames[channel] >= frames && !named.Contains(channel))
            {
                (news, named) = (news.With(channel), named.With(channel));
            }
        }

        return news;
    }

    private void NameChannels(int frames)
    {
        if (News(deadFrames, frames, ref namedDead) is { Count: > 0 } dead)
        {
            Warn(dead.Count == 1
                ? $"The channel of {NamesOf(dead)} is dead, and is left out for as long as it is. Check its cable and gain."
                : $"The channels of {NamesOf(dead)} are dead, and are left out for as long as they are. Check cables and gains.");
        }

        if (News(copiedFrames, frames, ref namedCopied) is { Count: > 0 } copied)
        {
            Warn($"The same signal is copied to several channels, so these are left out: {NamesOf(copied)}. "
                + "Record each microphone on a track of its own, and not a mix.");
        }

        if (IsNews(framesWithTooFew >= frames, ref hasNamedTooFew))
        {
            Warn($"Too few microphones are live for a position, which needs {rig.Positions.Length - rig.SpareRanges}. "
                + "For as long as that lasts, no row can be trusted.");
        }
    }

    private void NameLostTreble()
    {
        double share = lostShare();
        if (IsNews(share > 0.5, ref hasNamedTreble))
        {
            Warn($"Most of the energy, {Math.Ceiling(100 * share)} %, lies above 8 kHz, where nothing is located. "
                + "The track is of whatever sounds below that. For high calls, use 'wav2pos events'.");
        }
    }

    private void NameSteadySource(Point3 position)
    {
        options.SteadySourceFound?.Invoke(position);
        Warn($"A steady source, such as a fan, sounds at {Describe(position)}. {SteadyPolicy}");
    }

    private string NamesOf(ChannelSet channels) => string.Join(", ", rig.Channels.Index()
        .Where(entry => channels.Contains(entry.Index)).Select(entry => entry.Item).Order()
        .Select(user => rig.Microphones[user].Name));

    private void Warn(string text) => options.Warn?.Invoke(text);
}
