using System.Numerics;

namespace Wav2Pos.Geometry;

/// <summary>
/// The question that every stage works on: which microphones, what space, how fast the sound. Its channels are sorted by
/// position and its coordinates start at the array's corner, so neither the users' order nor their origin can change a result.
/// </summary>
internal sealed class Rig
{
    public const double MaxApertureMetres = 100;
    public const double MaxSearchSideMetres = 300;

    /// <summary>256 ms: a frame, and as much again of context.</summary>
    private const int MinWindowLength = 4096;

    /// <summary>The standard deviation of one microphone's range: its position's error, and the width of a peak.</summary>
    private const double RangeErrorMetres = 0.015;

    /// <exception cref="InputException">The question cannot be answered, or is past a limit.</exception>
    public Rig(MicrophoneArray microphones, LocatorOptions options, bool hasSourceAudio = false, bool hearsUnmeasured = false)
    {
        options.Validate();
        Microphones = microphones;
        HasSourceAudio = hasSourceAudio;
        SamplesPerMetre = Acoustics.SampleRate / options.SpeedOfSound;
        int[] known = [.. Enumerable.Range(0, microphones.Count).Where(channel => microphones[channel].Position is not null)];
        RequireEnough(known.Length, options.Height is not null);

        Origin = known.Select(channel => microphones[channel].Position!.Value).Aggregate(Point3.Min);
        Point3 PositionOf(int channel) => ToLocal(microphones[channel].Position!.Value);
        known = [.. known.OrderBy(channel => (PositionOf(channel).X, PositionOf(channel).Y, PositionOf(channel).Z))];
        Positions = [.. known.Select(PositionOf)];
        Unmeasured = hearsUnmeasured ? [.. Enumerable.Range(0, microphones.Count).Except(known)] : [];
        Channels = hasSourceAudio ? [.. known, microphones.Count, .. Unmeasured] : [.. known, .. Unmeasured];
        Bounds = options.Bounds is { } given ? new Box(ToLocal(given.Min), ToLocal(given.Max)) : AroundWithMargin(Positions);
        if (options.Height is { } height)
        {
            double z = Math.Round(height - Origin.Z, 6);
            Bounds = new Box(Bounds.Min with { Z = z }, Bounds.Max with { Z = z });
        }

        Shape = new ArrayShape(Positions, Bounds, hangsHigh: Origin.Z is > 2 and < 10);
        RequireWithinLimits();
        Layout = new DelayLayout(PairChoice.Of(Positions)
            .Select(pair => Between(pair.First, pair.Second, Positions[pair.First].DistanceTo(Positions[pair.Second])))
            .Concat(Enumerable.Range(0, hasSourceAudio ? Positions.Length : 0).Select(FromSource)));
        WindowLength = WindowFor(Layout);
    }

    public MicrophoneArray Microphones { get; }

    /// <summary>The measured microphones, in the rig's order and coordinates.</summary>
    public Point3[] Positions { get; }

    /// <summary>Whether a last channel holds the emitted signal, which is a microphone at no distance from the source.</summary>
    public bool HasSourceAudio { get; }

    /// <summary>For each of the rig's channels, the user's. The emitted signal follows their last microphone.</summary>
    public int[] Channels { get; }

    /// <summary>The user's channels without a position, if the method listens to them. They come last, in no pair.</summary>
    public int[] Unmeasured { get; }

    public int ChannelCount => Channels.Length;

    /// <summary>Add this to get the user's coordinates.</summary>
    public Point3 Origin { get; }

    /// <summary>The space to search. It has no height if z is given.</summary>
    public Box Bounds { get; }

    /// <summary>Measurements beyond those that just fix a position. Only they can show that a position is wrong.</summary>
    public int SpareRanges => Math.Max(0, Positions.Length - (HasSourceAudio ? 0 : 1) - (Bounds.Size.Z > 0 ? 3 : 2));

    public double SamplesPerMetre { get; }

    public ArrayShape Shape { get; }

    public DelayLayout Layout { get; }

    /// <summary>Samples in a frame with its context.</summary>
    public int WindowLength { get; }

    /// <summary>A window keeps most of a sound in both channels of a pair when it is four times the delay.</summary>
    public static int WindowFor(DelayLayout layout)
    {
        int longestLag = layout.Pairs.Max(pair => Math.Max(pair.MaxLag, -pair.MinLag));
        return Math.Max(MinWindowLength, (int)BitOperations.RoundUpToPowerOf2(4 * (uint)longestLag));
    }

    /// <summary>
    /// The mean over all pairs of microphones of the squared coherence that sound from all directions has at a frequency.
    /// </summary>
    public double DiffuseAgreement(double hertz)
    {
        double sum = 0, wavesPerMetre = hertz * SamplesPerMetre / Acoustics.SampleRate;
        for (int first = 0; first < Positions.Length; first++)
        {
            for (int second = 0; second < first; second++)
            {
                sum += Math.Pow(Acoustics.DiffuseCoherence(wavesPerMetre * Positions[first].DistanceTo(Positions[second])), 2);
            }
        }

        return sum / (Positions.Length * (Positions.Length - 1) / 2);
    }

    /// <summary>Rounding to micrometres drops the noise that a distant origin leaves in the last digits.</summary>
    public Point3 ToLocal(Point3 position) =>
        new(Math.Round(position.X - Origin.X, 6), Math.Round(position.Y - Origin.Y, 6), Math.Round(position.Z - Origin.Z, 6));

    /// <summary>Whether a place lies against a face of the space to search, where a source beyond it would also be put.</summary>
    public bool IsAtEdge(Point3 position)
    {
        const double EdgeMetres = 0.03;
        Point3 margins = Point3.Min(position - Bounds.Min, Bounds.Max - position), size = Bounds.Size;
        bool Presses(int axis) => size[axis] > 4 * EdgeMetres && margins[axis] < EdgeMetres;
        return Presses(0) || Presses(1) || Presses(2);
    }

    /// <summary>The lags of two channels at most so far apart, with room for errors in distance and temperature.</summary>
    public ChannelPair Between(int first, int second, double metres) =>
        new(first, second, -LagsFor(metres), LagsFor(metres)) { SpacingSamples = metres * SamplesPerMetre };

    /// <summary>Writes each channel's travel time from a source, in samples. A pair's lag is the difference.</summary>
    public void Arrivals(Point3 source, Span<double> samples)
    {
        for (int channel = 0; channel < ChannelCount; channel++)
        {
            samples[channel] = channel < Positions.Length ? source.DistanceTo(Positions[channel]) * SamplesPerMetre : 0;
        }
    }

    /// <summary>The unit vector along which a channel's distance to the source grows; none for the emitted signal.</summary>
    public Point3 Away(int channel, Point3 source) =>
        channel < Positions.Length ? (source - Positions[channel]) / (source.DistanceTo(Positions[channel]) + 1e-9) : default;

    /// <summary>The covariance, in m², that the geometry gives a source found at this place.</summary>
    public Matrix3 CovarianceAt(Point3 source)
    {
        Point3 mean = default, size = Bounds.Size;
        Matrix3 information = default;
        for (int channel = 0; channel < Positions.Length; channel++)
        {
            Point3 away = Away(channel, source);
            mean += away / Positions.Length;
            information += Matrix3.Outer(away);
        }

        // Without the emitted signal, whatever all ranges share is lost with the unknown time of emission.
        information -= Matrix3.Outer(mean) * (HasSourceAudio ? 0 : Positions.Length);
        static double Uniform(double side) => 12 / ((side * side) + 1e-6);
        Matrix3 prior = Matrix3.Diagonal(Uniform(size.X), Uniform(size.Y), Uniform(size.Z));
        return ((information * Math.Pow(RangeErrorMetres, -2)) + prior).Inverse();
    }

    /// <summary>At least a metre around the microphones, and at least an ordinary room in all.</summary>
    private static Box AroundWithMargin(Point3[] positions)
    {
        Box box = Box.Around(positions);
        static double Sideways(double side) => Math.Max(Math.Max(1, 0.1 * side), (6 - side) / 2);
        Point3 margin = new(Sideways(box.Size.X), Sideways(box.Size.Y), Math.Max(0.5, (3.4 - box.Size.Z) / 2));
        return new Box(box.Min - margin, box.Max + margin);
    }

    private int LagsFor(double metres) => (int)Math.Ceiling((1.02 * metres * SamplesPerMetre) + 4);

    private ChannelPair FromSource(int microphone) => new(
        microphone,
        Positions.Length,
        -LagsFor(0),
        LagsFor(Point3.Max(Positions[microphone] - Bounds.Min, Bounds.Max - Positions[microphone]).Length));

    private void RequireEnough(int known, bool hasHeight)
    {
        int needed = Math.Max(hasHeight && HasSourceAudio ? 2 : 3, 4 - (hasHeight ? 1 : 0) - (HasSourceAudio ? 1 : 0));
        if (known < needed)
        {
            string fix = known == 3 && !hasHeight
                ? "Add one, or fix z with --height."
                : "Add microphones, or fill in their coordinates.";
            throw new InputException(
                $"{Microphones.Origin}: too few microphones: {known} with a position, and this needs at least {needed}. {fix}");
        }
    }

    private void RequireWithinLimits()
    {
        if (Shape.ApertureMetres > MaxApertureMetres + 0.5)
        {
            throw new InputException(
                FormattableString.Invariant($"{Microphones.Origin}: the array is {Shape.ApertureMetres:0.#} m across, ")
                + $"and the limit is {MaxApertureMetres} m. Check --units, or use the microphones nearest to the source.");
        }

        Point3 span = Box.Around([.. Positions, Bounds.Min, Bounds.Max]).Size;
        if (span.X > MaxSearchSideMetres || span.Y > MaxSearchSideMetres || span.Z > MaxSearchSideMetres)
        {
            throw new InputException(
                $"{Microphones.Origin}: the microphones and the space to search together span more than {MaxSearchSideMetres} m. "
                + "Give --room, --bounds and --height in metres, from the microphones' origin.");
        }
    }
}
