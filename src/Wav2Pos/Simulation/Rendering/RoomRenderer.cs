using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Rendering;

/// <summary>
/// Plays moving sources in a room. Every path is a delay that changes sample by sample, so motion gives true Doppler shifts
/// and no cross-fades. The direct sound and the early images read the source's signal; the late field reads a diffused copy.
/// </summary>
internal sealed class RoomRenderer
{
    private const int EarlyOrder = 3, LatePaths = 56;

    /// <summary>
    /// Samples between exact solutions of a path. A straight line over 16 ms errs by under 0.3 mm at walking pace.
    /// </summary>
    private const int DirectStep = 16, ReflectionStep = 256;

    /// <summary>A block stays in the cache while its paths are summed. A segment bounds the memory of the delay lines.</summary>
    private const int Block = 1024, Segment = 128 * Block;

    /// <summary>Microphones closer than this hear the same late images, which gives them a diffuse field's coherence.</summary>
    private const double CoherentMetres = 0.2;

    private readonly ShoeboxRoom room;
    private readonly IReadOnlyList<Point3> microphones;
    private readonly double samplesPerMetre;
    private readonly double diffusionSamples;

    /// <summary>[microphone][path]. The first early path is the direct one.</summary>
    private readonly SoundPath[][] early, late;

    /// <param name="room">The room.</param>
    /// <param name="microphones">True positions.</param>
    /// <param name="trebleDamping">How much faster high frequencies decay: 0.3 is 30 % more decibels at each wall.</param>
    /// <param name="random">Draws the late field.</param>
    /// <param name="patterns">The microphones' patterns. They are omnidirectional if null.</param>
    /// <param name="furniture">The room is bare if null.</param>
    public RoomRenderer(
        ShoeboxRoom room,
        IReadOnlyList<Point3> microphones,
        double trebleDamping,
        Random random,
        PolarPattern[]? patterns = null,
        Furniture? furniture = null)
    {
        (this.room, this.microphones) = (room, microphones);
        samplesPerMetre = Acoustics.SampleRate / room.SpeedOfSound;
        diffusionSamples = 0.04 * room.NominalT60Seconds * Acoustics.SampleRate;
        patterns ??= new PolarPattern[microphones.Count];
        int sharpOrder = furniture is null ? EarlyOrder : Furniture.SharpOrder;
        ImageSource[] sharp = [.. Images(room, furniture, 1, sharpOrder)];
        var field = new LateField(room, EarlyOrder);
        int[] seeds = [.. microphones.Select(_ => random.Next())];

        // Random signs, as in the tail, keep smeared images from adding up in the bass.
        (ImageSource Image, double Weight)[] smeared =
            [.. Images(room, furniture, sharpOrder + 1, EarlyOrder).Select(image => (image, random.Chance(0.5) ? 1.0 : -1.0))];
        early = [.. microphones.Select((_, m) => EarlyPaths(m))];
        late = [.. microphones.Select((_, m) => LatePathsTo(m))];

        SoundPath[] EarlyPaths(int m) =>
        [
            Path(ImageSource.Direct, m, 1, 0) with { Obstacles = furniture },
            .. sharp.Select(image => Path(image, m, 1, 0)),
            .. furniture?.Echoes(microphones[m], patterns[m], samplesPerMetre) ?? [],
        ];

        SoundPath[] LatePathsTo(int m)
        {
            int leader = microphones.Index().First(other => other.Item.DistanceTo(microphones[m]) < CoherentMetres).Index;
            return [.. smeared.Concat(field.Draw(LatePaths, Draws.Seeded(seeds[leader])))
                .Select(path => Path(path.Image, m, path.Weight, diffusionSamples))];
        }

        SoundPath Path(ImageSource image, int m, double weight, double leadSamples)
        {
            double bass = weight * image.Gain, treble = weight * Math.Pow(image.Gain, 1 + trebleDamping);
            return new(image.Apparent(microphones[m]), bass, treble, leadSamples) { Pattern = patterns[m].Mirrored(image) };
        }
    }

    /// <summary>For how many samples a sound can be heard after it stops, whichever late images are drawn.</summary>
    public int MemorySamples => (int)(LateField.ReachMetres(room) * samplesPerMetre) + ReflectionStep;

    /// <summary>Puts an obstacle before a microphone: scales its direct path, and leaves the reflections.</summary>
    public void Obstruct(int microphone, double bass, double treble) =>
        early[microphone][0] = early[microphone][0] with { Bass = bass, Treble = treble };

    /// <summary>Adds what the microphones hear of one source to <paramref name="audio"/>, [microphone][sample].</summary>
    /// <param name="audio">May hold only the first few microphones.</param>
    /// <param name="emitter">The source.</param>
    /// <param name="signal">What it emits.</param>
    /// <param name="preRoll">The index in <paramref name="signal"/> of time zero.</param>
    /// <param name="cancellation">Checked every block.</param>
    public void Add(float[][] audio, Emitter emitter, float[] signal, int preRoll, CancellationToken cancellation = default)
    {
        Add(audio, early, emitter, signal, preRoll, cancellation);
        if (late[0].Length > 0)
        {
            Add(audio, late, emitter, Filters.Diffuse(signal, diffusionSamples), preRoll, cancellation);
        }
    }

    /// <summary>What the first microphones hear of a click from an omnidirectional source at rest.</summary>
    public float[][] ImpulseResponses(Point3 source, int microphoneCount)
    {
        float[][] responses = [.. microphones.Take(microphoneCount).Select(_ => new float[MemorySamples])];
        var click = new float[MemorySamples];
        click[0] = 1;
        Add(responses, Emitter.Omnidirectional(source), click, 0);
        return responses;
    }

    private static IEnumerable<ImageSource> Images(ShoeboxRoom room, Furniture? furniture, int fromOrder, int toOrder)
    {
        IEnumerable<int> cells = Enumerable.Range(-EarlyOrder, (2 * EarlyOrder) + 1);
        return from x in cells
               from y in cells
               from z in cells
               let order = Math.Abs(x) + Math.Abs(y) + Math.Abs(z)
               where order >= fromOrder && order <= toOrder
               let image = ImageSource.At(room, x, y, z)
               where image.Gain > 0
               select furniture?.Bend(image, x, y, z) ?? image;
    }

    private void Add(
        float[][] audio, SoundPath[][] paths, Emitter emitter, float[] signal, int preRoll, CancellationToken cancellation)
    {
        int length = audio[0].Length;
        double farthest = (room.Bounds.Size.Length / 2) + paths.SelectMany(own => own)
            .Max(path => path.Target.DistanceTo(room.Bounds.Centre) + (path.OnwardSamples / samplesPerMetre));
        Arrival[][] arrivals = [.. audio.Select((_, m) => Array.ConvertAll(paths[m], path => FirstArrival(path, emitter, m)))];
        var sum = new float[Block];
        for (int segment = 0; segment < length; segment += Segment)
        {
            int end = Math.Min(segment + Segment, length);
            using var line =
                new DelayLine(signal, preRoll + segment - (int)(farthest * samplesPerMetre), preRoll + end + ReflectionStep);
            for (int block = segment; block < end; block += Block)
            {
                cancellation.ThrowIfCancellationRequested();
                for (int m = 0; m < audio.Length; m++)
                {
                    Array.Clear(sum);
                    for (int p = 0; p < paths[m].Length; p++)
                    {
                        bool direct = p == 0 && paths == early;
                        int step = direct ? DirectStep : ReflectionStep;
                        ref Arrival now = ref arrivals[m][p];
                        for (int n = block; n < Math.Min(block + Block, end); n += step)
                        {
                            Arrival next = paths[m][p].At(emitter, microphones[m], samplesPerMetre, n + step, now.DelaySamples);
                            line.AddTo(sum.AsSpan(n - block, step), preRoll + n, now, next, cubic: direct);
                            now = next;
                        }
                    }

                    Levels.Add(audio[m].AsSpan(block), sum, 1);
                }
            }
        }
    }

    private Arrival FirstArrival(SoundPath path, Emitter emitter, int microphone)
    {
        Arrival arrival = default;
        for (int round = 0; round < 4; round++)
        {
            arrival = path.At(emitter, microphones[microphone], samplesPerMetre, 0, arrival.DelaySamples);
        }

        return arrival;
    }
}
