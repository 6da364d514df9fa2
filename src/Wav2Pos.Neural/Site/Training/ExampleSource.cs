using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>How an example changes each time that it is drawn. Cached <see cref="Example.Peaks"/> follow only the move.</summary>
/// <param name="ShiftSeconds">All rows shift in time together, by up to this much either way.</param>
/// <param name="SnrDb">Noise is added at a ratio from this range. Null adds none.</param>
/// <param name="MoveMetres">
/// The source moves by up to this much along each axis, and each row is delayed to match. That makes the direct sound right
/// for the new place, so a few thousand frames cover a room.
/// </param>
/// <param name="NoiseSlope">Each row's noise falls as 1 / f to a power from this range. Zero is white.</param>
internal sealed record Jitter(
    double ShiftSeconds = 0, Interval? SnrDb = null, double MoveMetres = 0, Interval NoiseSlope = default);

/// <summary>Draws training batches, for any network.</summary>
internal sealed class ExampleSource
{
    private const double SamplesPerMetre = Acoustics.SampleRate / Acoustics.DefaultSpeedOfSound;

    private readonly IReadOnlyList<Example> examples;
    private readonly Jitter jitter;
    private readonly Dictionary<(int, bool), Example[]> alike;
    private readonly Box space;

    public ExampleSource(IReadOnlyList<Example> examples, Jitter jitter)
    {
        (this.examples, this.jitter) = (examples, jitter);
        alike = examples.GroupBy(RowsOf).ToDictionary(group => group.Key, group => group.ToArray());
        space = Box.Around([.. examples.Select(example => example.Source)]);
    }

    /// <summary>Jittered examples that all have as many microphones, and all have the emitted signal or all lack it.</summary>
    public Example[] Draw(int count, Random random)
    {
        Example[] group = alike[RowsOf(examples[random.Next(examples.Count)])];
        return [.. Enumerable.Range(0, count).Select(_ => Vary(group[random.Next(group.Length)], random))];
    }

    private static (int, bool) RowsOf(Example example) => (example.Clip.Microphones.Length, example.Clip.HasSourceAudio);

    private Example Vary(Example example, Random random)
    {
        // Reflecting a move at the walls of the space keeps the sources spread evenly.
        Point3 reach = Point3.Min(space.Size / 2, new Point3(1, 1, 1) * jitter.MoveMetres);
        Point3 moved = example.Source
            + new Point3(random.Uniform(-reach.X, reach.X), random.Uniform(-reach.Y, reach.Y), random.Uniform(-reach.Z, reach.Z));
        Point3 source = (space.Clamp(moved) * 2) - moved;
        float Later(Point3 microphone) =>
            (float)((source.DistanceTo(microphone) - example.Source.DistanceTo(microphone)) * SamplesPerMetre);
        return example with
        {
            Source = source,
            Lateness = jitter.MoveMetres > 0 ? [0, .. example.Clip.Microphones.Select(Later)] : null,
            Centre = example.Centre + (int)(random.Uniform(-1, 1) * jitter.ShiftSeconds * Acoustics.SampleRate),
            Noise = jitter.SnrDb is { } snrDb ? new(snrDb.Draw(random), jitter.NoiseSlope, random.Next(1 << 30)) : null,
        };
    }
}
