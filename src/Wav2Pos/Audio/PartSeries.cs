using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Audio;

/// <summary>Files that may hold the same channels one after the other, in order of time stamps or else of numbers.</summary>
internal sealed class PartSeries
{
    // Beyond this, a whole part is missing or the files are separate takes.
    private const double MaxGapSeconds = 60;

    public PartSeries(IEnumerable<Part> parts)
    {
        // Some recorders give every part the time of the take's start.
        Part[] all = [.. parts];
        IsStamped = all.All(part => part.File.Tags.StartSeconds is not null)
            && all.DistinctBy(part => part.File.Tags.StartSeconds).Count() == all.Length;
        Parts = [.. all.OrderBy(part => IsStamped ? Timeline.SecondsBetween(all[0].File, part.File) : part.Number)];
    }

    public Part[] Parts { get; }

    public AudioDecoder First => Parts[0].File;

    public bool IsStamped { get; }

    public bool IsAlike => Parts.All(part => part.File.ChannelCount == First.ChannelCount
        && part.File.SampleRate == First.SampleRate && part.File.Tags.TrackNames.SequenceEqual(First.Tags.TrackNames));

    public bool IsSeamless => IsStamped && Joints.All(joint => joint.Next.GapAfter(joint.Previous) == 0);

    /// <summary>Why these cannot be joined, or null.</summary>
    public string? Obstacle =>
        Joints.Select(joint => ObstacleBetween(joint.Previous, joint.Next)).FirstOrDefault(why => why is not null);

    private IEnumerable<(Part Previous, Part Next)> Joints => Parts.Zip(Parts.Skip(1));

    public AudioDecoder Join(Action<string>? warn)
    {
        if (Obstacle is { } obstacle)
        {
            throw new InputException(
                $"{obstacle}, so they are not consecutive parts. Give all the files of one take, and no others.");
        }

        List<(AudioDecoder File, long Start)> placed = [(First, 0)];
        foreach ((Part previous, Part next) in Joints)
        {
            long gap = IsStamped ? next.GapAfter(previous)!.Value : 0;
            placed.Add((next.File, placed[^1].Start + previous.File.Length!.Value + gap));
            if (gap != 0)
            {
                warn?.Invoke($"{Describe(previous, next, gap)}. {(gap > 0 ? "It is filled with silence." : "It is used once.")}");
            }
        }

        return Parts.Length == 1 ? First : new Splice(placed) { Title = Parts[0].Title };
    }

    private static string Describe(Part previous, Part next, long gap) =>
        $"There is {(gap > 0 ? "a gap" : "an overlap")} of {AudioDecoder.Seconds(Math.Abs(gap), next.File.SampleRate)} "
        + $"between {previous.FileName} and {next.FileName}";

    private string? ObstacleBetween(Part previous, Part next)
    {
        if (IsStamped)
        {
            long gap = next.GapAfter(previous)!.Value;
            bool isTooFar = gap > MaxGapSeconds * First.SampleRate || -gap > previous.File.Length / 2;
            return isTooFar ? Describe(previous, next, gap) : null;
        }

        bool follows = previous.Number is null ? next.Number <= 2 : next.Number == previous.Number + 1;
        return follows ? null : $"There is a gap in the numbers between {previous.FileName} and {next.FileName}";
    }
}
