using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>
/// Fits a rig to arrival times from random starts, where positions or clocks are not known well enough to track.
/// </summary>
/// <param name="evidence">With at least one frame.</param>
/// <param name="stated">Uses the microphones that have a position, and says which clocks are free.</param>
/// <param name="space">Where things may be. Null if the stated positions are to be ignored.</param>
/// <param name="cancellation">Stops the work.</param>
internal sealed class ColdStart(Evidence evidence, RigModel stated, Space? space, CancellationToken cancellation)
{
    private const int StartsPerFit = 3, StepsPerReach = 12, MostSounds = 240;

    /// <summary>From a metre down to 4 cm.</summary>
    private static readonly double[] ReachesSamples = [48, 24, 12, 6, 3, 2];

    /// <summary>
    /// Most random starts end alike, but echoes bend that end. So the starts differ in how they deal with echoes: which earlier
    /// peak they take for the direct sound, and how little a late arrival counts.
    /// </summary>
    private static readonly (double DirectShare, double LateShare)[] Treatments =
        [(1, 0.15), (0.8, 0.25), (0.7, 0.4), (0.6, 0.6)];

    /// <summary>The best of some random starts, with a place for each sound.</summary>
    /// <param name="arrivals">At least one sound.</param>
    /// <param name="model">Uses the microphones that have a position, and says which clocks are free.</param>
    /// <param name="space">Where things may be. If null, positions are ignored and the rig lies anyhow around the origin.</param>
    /// <param name="random">Draws the starts.</param>
    public static Estimate Fit(Arrivals arrivals, RigModel model, Space? space, Random random)
    {
        double size = arrivals.SwingSamples(model) / model.SamplesPerMetre;
        Box bounds = space?.Path ?? new Box().Grow(Math.Max(1, size));
        Box room = space?.Microphones ?? bounds;
        Point3 Anywhere(double share) => room.Centre + (new Point3(
            room.Size.X * (random.NextDouble() - 0.5),
            room.Size.Y * (random.NextDouble() - 0.5),
            room.Size.Z * (random.NextDouble() - 0.5)) * share);
        ChannelModel Drawn(ChannelModel channel) =>
            channel.At(Anywhere(0.05), ChannelModel.Unknown) with { Position = Anywhere(0.5) };
        Estimate Start() => new(
            model.Map((_, channel) => space is not null && channel.IsUsed ? channel : Drawn(channel)),
            [.. Enumerable.Repeat(Anywhere(0.1), arrivals.FrameCount)]);
        return Enumerable.Range(0, StartsPerFit).Select(_ => Descend(arrivals, Start(), bounds)).MinBy(end => end.Misfit)!;
    }

    /// <summary>Moves whatever a start leaves free to the best fit that can be reached from it.</summary>
    public static Estimate Descend(Arrivals arrivals, Estimate start, Box bounds) =>
        new Adjustment(arrivals, start.Model, new PathPrior(bounds, PathPrior.Smooth)).Run(start, ReachesSamples, StepsPerReach);

    /// <summary>A rig for each treatment of echoes, with a place for each frame of the evidence.</summary>
    public IEnumerable<Estimate> Find()
    {
        var random = new Random(1);
        var picker = new ArrivalPicker(evidence, [.. Enumerable.Range(0, stated.Channels.Count)]);
        ScoredFrame[] frames = Tally.Spread(evidence.Frames, MostSounds);
        foreach ((double directShare, double lateShare) in Treatments)
        {
            cancellation.ThrowIfCancellationRequested();
            Estimate found = Fit(new Arrivals(picker.Pick(frames, directShare), lateShare), stated, space, random);
            yield return found with { Path = [.. evidence.Frames.Select(frame => PlaceAt(frame.Seconds, frames, found.Path))] };
        }
    }

    private static Point3 PlaceAt(double seconds, ScoredFrame[] frames, Point3[] path)
    {
        int after = Array.FindIndex(frames, frame => frame.Seconds >= seconds);
        if (after <= 0)
        {
            return after == 0 ? path[0] : path[^1];
        }

        double share = (seconds - frames[after - 1].Seconds) / (frames[after].Seconds - frames[after - 1].Seconds);
        return Point3.Lerp(path[after - 1], path[after], share);
    }
}
