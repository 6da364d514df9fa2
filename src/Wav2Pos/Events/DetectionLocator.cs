namespace Wav2Pos.Events;

/// <summary>Locates the clearest sound within each detection's time and band.</summary>
internal sealed class DetectionLocator(Block block, Site site, Resolution resolution)
{
    /// <summary>Of a longer detection, only this much around its middle is used.</summary>
    public const double LongestSeconds = 6;

    /// <summary>
    /// Of that, the loudest part is compared, in lengths of the onsets' memory: 3 s for sounds that people hear.
    /// </summary>
    private const int LongestMemories = 30;

    /// <summary>
    /// If the microphone that hears most gives no position, the next are tried. One that hears far less hears another sound.
    /// </summary>
    private const int AnchorsTried = 3;
    private const float AnchorShare = 0.5f;

    private readonly SoundLocator locator = new(block, site, resolution);

    public Findings Locate(IEnumerable<Detection> detections)
    {
        var findings = new Findings([], []);
        foreach (Detection detection in detections)
        {
            if (Locate(detection, out DropReason reason) is not { } sound)
            {
                findings.Dropped.Add((block.FrameAt(detection.MiddleSeconds), reason));
            }
            else if (findings.Sounds.FindIndex(other => IsSame(other, sound)) is >= 0 and int index)
            {
                findings.Sounds[index] = Sound.Join(findings.Sounds[index], sound);
            }
            else
            {
                findings.Sounds.Add(sound);
            }
        }

        return findings;
    }

    /// <summary>Several recorders' tables name the same call, and a classifier's windows cut one in two.</summary>
    private static bool IsSame(Sound one, Sound other)
    {
        double start = one.ArrivalAt(other.Template.Anchor);
        return start < other.Onset + other.Length + 2 && other.Onset < start + one.Length + 2
            && one.Template.Bands.Intersect(other.Template.Bands).Any() && Sound.AreAtOnePlace(one, other);
    }

    private (int First, int End) LoudestPart(OnsetMap map, int[] bands, int first, int end)
    {
        int length = Math.Min(end - first, LongestMemories * resolution.MemoryFrames);
        int loudest = Enumerable.Range(first, end - first).MaxBy(frame => map.Level(bands, frame));
        int start = Math.Clamp(loudest - (length / 2), first, end - length);
        return (start, start + length);
    }

    private Sound? Locate(Detection detection, out DropReason reason)
    {
        double half = Math.Min(detection.EndSeconds - detection.StartSeconds, LongestSeconds) / 2;
        half = half > 0 ? half : resolution.MemorySeconds;
        int first = Math.Max(0, block.FrameAt(detection.MiddleSeconds - half));
        int end = Math.Min(block.Maps[0].FrameCount, block.FrameAt(detection.MiddleSeconds + half) + 1);
        int[] bands = resolution.BandsOf(detection.Band);
        int[] allowed = [.. block.Usable.Where(one => detection.Microphones?.Contains(site.Channels[one]) != false)];
        if (first >= end || bands.Length == 0)
        {
            reason = DropReason.NoAudio;
            return null;
        }

        // Another microphone may hear a different animal best, so one that the detection names is the only anchor.
        int[] named = [.. allowed.Where(microphone => site.Channels[microphone] == detection.HeardAt)];
        float Heard(int microphone) => bands.Sum(band => block.Maps[microphone].Loudness(band, first, end));
        reason = DropReason.TooFewMicrophones;
        int[] anchors = [.. (named.Length > 0 ? named : allowed).OrderByDescending(Heard).Take(AnchorsTried)];
        foreach ((int rank, int anchor) in anchors.Where(anchor => Heard(anchor) > AnchorShare * Heard(anchors[0])).Index())
        {
            (int from, int to) = LoudestPart(block.Maps[anchor], bands, first, end);
            if (Template.Filling(block.Maps[anchor], anchor, from, to, bands, resolution) is { } template)
            {
                if (locator.Locate(template, allowed, [], out DropReason why) is { } sound)
                {
                    return sound with { Label = detection.Label };
                }

                reason = rank == 0 ? why : reason;
            }
        }

        return null;
    }
}
