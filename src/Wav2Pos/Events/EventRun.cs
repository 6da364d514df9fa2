using Wav2Pos.Audio;
using static System.FormattableString;

namespace Wav2Pos.Events;

/// <summary>
/// One pass over a recording. It is cut into blocks at fixed times, each read with a margin on both sides and analysed on its
/// own. So a run over a part of the recording finds just what a run over the whole finds there, and the rows of jobs join.
/// </summary>
internal sealed class EventRun
{
    /// <summary>
    /// In lengths of the onsets' memory: the least that a block's own part lasts, and what a margin holds beyond travel.
    /// </summary>
    private const int LeastCore = 300, MarginExtra = 30;

    private const long MostBufferedSamples = 1L << 29;

    private readonly Recording recording;
    private readonly Site site;
    private readonly EventOptions options;
    private readonly Resolution resolution;
    private readonly Block block;
    private readonly SoundFinder finder;
    private readonly DetectionLocator detectionLocator;

    /// <summary>In samples.</summary>
    private readonly long core, margin;

    /// <summary>In order of their middles.</summary>
    private readonly Detection[]? detections;

    private readonly double[] detectionTimes;

    /// <summary>The warnings that have been given, since a fault lasts for many blocks.</summary>
    private readonly HashSet<string> warnings = [];

    public EventRun(Recording recording, Site site, EventOptions options)
    {
        (this.recording, this.site, this.options) = (recording, site, options);
        detections = options.Detections?.OrderBy(detection => detection.MiddleSeconds).ToArray();
        detectionTimes = [.. detections?.Select(detection => detection.MiddleSeconds) ?? []];
        resolution = new Resolution(recording.SampleRate, options.Band ?? BandOfDetections(), site.IsOutdoors);
        double longest = detections?.Select(one => one.EndSeconds - one.StartSeconds).DefaultIfEmpty().Max() ?? 0;
        double marginSeconds = (1.5 * site.ApertureMetres / site.SpeedOfSound) + (MarginExtra * resolution.MemorySeconds)
            + Math.Min(longest, DetectionLocator.LongestSeconds);
        margin = (long)resolution.Frames(marginSeconds) * resolution.Hop;
        core = Math.Max(4 * margin, (long)LeastCore * resolution.MemoryFrames * resolution.Hop);
        long capacity = Math.Min(core + (2 * margin), (recording.SampleCount + resolution.FftLength) ?? long.MaxValue);
        if (capacity * recording.ChannelCount > MostBufferedSamples)
        {
            throw new InputException($"{recording.Name}: {recording.ChannelCount} channels at {recording.SampleRate} Hz, "
                + "this far apart, need more than 2 GB at once. Use fewer channels or a lower sample rate.");
        }

        block = new Block(recording, site, resolution, (int)capacity);
        finder = new SoundFinder(block, site, resolution);
        detectionLocator = new DetectionLocator(block, site, resolution);
    }

    private double CoreSeconds => (double)core / recording.SampleRate;

    private double MarginSeconds => (double)margin / recording.SampleRate;

    /// <summary>The most by which a sound is emitted before the block that gives it begins.</summary>
    private double LeadSeconds => MarginSeconds + (Math.Min(site.FarthestMetres, 2 * Site.MaxApertureMetres) / site.SpeedOfSound);

    public IEnumerable<SoundEvent> Run(IProgress<double>? progress, CancellationToken cancellation)
    {
        double start = options.StartSeconds ?? 0;
        double lengthSeconds = (double?)recording.SampleCount / recording.SampleRate ?? double.MaxValue;
        double stop = Math.Min(options.EndSeconds + LeadSeconds ?? double.MaxValue, lengthSeconds);
        if (start >= lengthSeconds)
        {
            options.Warn?.Invoke(Invariant($"{recording.Name} ends at {lengthSeconds:0.###} s, before --start."));
            yield break;
        }

        // A block needs the sounds of the one before, to leave out those that both have found.
        long number = Math.Max(0, (long)((start - MarginSeconds) / CoreSeconds) - 1);
        List<SoundEvent> previous = [], waiting = [];
        for (; number * CoreSeconds < stop && !(block.IsLast && block.End <= number * core); number++)
        {
            cancellation.ThrowIfCancellationRequested();
            List<SoundEvent> found = Analyse(number);
            waiting.AddRange(found.Where(sound => IsWanted(sound.Seconds) && !previous.Any(other => IsSame(other, sound))));
            previous = found;
            double settled = ((number + 1) * CoreSeconds) - LeadSeconds;
            foreach (SoundEvent sound in waiting.Where(sound => sound.Seconds < settled).OrderBy(sound => sound.Seconds))
            {
                yield return sound;
            }

            waiting.RemoveAll(sound => sound.Seconds < settled);
            progress?.Report(Math.Clamp((((number + 1) * CoreSeconds) - start) / (stop - start), 0, 1));
        }

        foreach (SoundEvent sound in waiting.OrderBy(sound => sound.Seconds))
        {
            yield return sound;
        }

        foreach (double seconds in detectionTimes.Where(seconds => seconds >= number * CoreSeconds))
        {
            Drop(seconds, DropReason.NoAudio);
        }
    }

    /// <summary>
    /// Whether two blocks have found one sound: it is at the same microphones at the same time, in the same band.
    /// </summary>
    private bool IsSame(SoundEvent one, SoundEvent other)
    {
        double[] shifts = [.. one.ArrivalSeconds.Zip(other.ArrivalSeconds, (a, b) => b - a).OfType<double>()];
        double slack = 4 * resolution.HopSeconds;
        int overlapping = shifts.Count(shift => shift < one.DurationSeconds + slack && -shift < other.DurationSeconds + slack);
        return 2 * overlapping > shifts.Length && one.Band.Overlaps(other.Band)
            && one.Position.DistanceTo(other.Position) < 2 * (one.UncertaintyMetres + other.UncertaintyMetres);
    }

    /// <summary>
    /// Times are compared as they are written. The first job also takes what was emitted before the recording began.
    /// </summary>
    private bool IsWanted(double seconds) =>
        !(options.StartSeconds > 0 && Math.Round(seconds, 4) < options.StartSeconds)
            && !(Math.Round(seconds, 4) >= options.EndSeconds);

    private void Drop(double seconds, DropReason reason)
    {
        if (IsWanted(seconds))
        {
            options.Dropped?.Invoke(seconds, reason);
        }
    }

    private Band? BandOfDetections() => detections is [_, ..] && detections.All(detection => detection.Band is not null)
        ? new Band(detections.Min(one => one.Band!.Value.LowHz), detections.Max(one => one.Band!.Value.HighHz))
        : null;

    /// <summary>The comparer finds nothing equal, so the search ends before the first detection at or after a time.</summary>
    private int CountBefore(double seconds) =>
        ~Array.BinarySearch(detectionTimes, seconds, Comparer<double>.Create((a, b) => a < b ? -1 : 1));

    private List<SoundEvent> Analyse(long number)
    {
        double from = number == 0 ? double.MinValue : number * CoreSeconds, to = (number + 1) * CoreSeconds;
        Detection[]? own = detections?[CountBefore(from)..CountBefore(to)];
        if (own is [] && recording.SampleCount is not null)
        {
            return [];
        }

        block.MoveTo(Math.Max(0, (number * core) - margin), ((number + 1) * core) + margin);
        if (!block.Analyse() && own is null)
        {
            return [];
        }

        Findings findings = own is null ? finder.Find() : detectionLocator.Locate(own);
        foreach ((double frame, DropReason reason) in findings.Dropped.OrderBy(dropped => dropped.Frame))
        {
            if (own is not null || (block.SecondsAt(frame) >= from && block.SecondsAt(frame) < to))
            {
                Drop(block.SecondsAt(frame), reason);
            }
        }

        var rig = RigTest.Of(findings);
        WarnOfFaults(rig);

        // The next block may time a sound a little differently, so this one reaches into it rather than leave a gap.
        bool IsOwn(Sound sound) => block.SecondsAt(sound.FirstArrival) is var heard
            && heard >= from && heard < to + (2 * resolution.MemorySeconds);
        return [.. rig.Widen(findings.Sounds, site).Where(sound => own is not null || IsOwn(sound)).Select(Describe)];
    }

    private void WarnOfFaults(RigTest rig)
    {
        string Origin(int microphone) => recording.ChannelOrigins[site.Channels[microphone]];
        if (Enumerable.Range(0, site.Count).Except(block.Usable).Select(Origin).ToArray() is [_, ..] copies)
        {
            WarnOnce($"Not used, as their samples are those of another channel: {Names.Summary(copies)}.");
        }

        if (rig.IsInDoubt)
        {
            WarnOnce("At times most sounds fit badly, so their uncertainty is widened. Check that the recorders' clocks agree, "
                + "the microphones' positions and their order, and --temperature.");
            return;
        }

        foreach (int suspect in rig.Suspects)
        {
            WarnOnce($"At times {Origin(suspect)} hears sounds too early or too late to be used. Check its clock and position.");
        }
    }

    private void WarnOnce(string warning)
    {
        if (warnings.Add(warning))
        {
            options.Warn?.Invoke(warning);
        }
    }

    private SoundEvent Describe(Sound sound)
    {
        var arrivals = new double?[recording.ChannelCount];
        foreach (Arrival arrival in sound.Fix.Arrivals)
        {
            arrivals[site.Channels[arrival.Microphone]] = block.SecondsAt(sound.ArrivalAt(arrival.Microphone));
        }

        // Even a sound from the edge of the space must fall within the time that rows wait for each other.
        double emitted = Math.Max(block.SecondsAt(sound.Emission), arrivals.Min()!.Value - (LeadSeconds - MarginSeconds));
        int[] bands = sound.Template.Bands;
        return new SoundEvent
        {
            Seconds = emitted,
            DurationSeconds = sound.Length * resolution.HopSeconds,
            Position = sound.Fix.Position + site.Origin,
            UncertaintyMetres = sound.UncertaintyMetres,
            ResidualMetres = sound.Fix.ResidualMetres,
            ArrivalSeconds = arrivals,
            Label = sound.Label,
            Band = new Band(resolution.BandOf(bands[0]).LowHz, resolution.BandOf(bands[^1]).HighHz),
            Clips = options.KeepsClips ? ClipsOf(sound) : null,
        };
    }

    private AlignedClips ClipsOf(Sound sound)
    {
        double leadFrames = Math.Max(0.25 * sound.Length, 0.5 * resolution.MemoryFrames);
        int length = (int)((sound.Length + (4 * leadFrames)) * resolution.Hop);
        float[][] clips = [.. Enumerable.Repeat<float[]>([], recording.ChannelCount)];
        foreach ((int microphone, int channel) in site.Channels.Index())
        {
            double expected = sound.Onset + (sound.Fix.ExpectedLag(microphone) * sound.FramesPerMetre);
            clips[channel] = new float[length];
            block.Copy(microphone, (int)Math.Round((expected + 1 - leadFrames) * resolution.Hop), clips[channel]);
        }

        return new AlignedClips(clips, recording.SampleRate, leadFrames * resolution.HopSeconds);
    }
}
