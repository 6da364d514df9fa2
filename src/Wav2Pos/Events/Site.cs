using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Events;

/// <summary>
/// The measured microphones, where sounds are likely to be, and how far a range can be trusted. Coordinates start at the middle
/// of the array.
/// </summary>
internal sealed class Site
{
    public const double MaxApertureMetres = 5000;

    /// <summary>
    /// When places are compared, only this share of <see cref="LogPrior"/> counts: a distant one is also large.
    /// </summary>
    public const double PriorShare = 0.5;

    /// <summary>Faster sound is in water, where a source may be far under the microphones.</summary>
    private const double FastestInAir = 500;

    /// <summary>An array wider than this is taken to stand outdoors.</summary>
    private const double WidestIndoorMetres = 15;

    /// <summary>The standard deviation of a microphone's position along a ray, as a share of the aperture.</summary>
    private const double IndoorSurveyShare = 0.0015, OutdoorSurveyShare = 0.006;

    /// <summary>Its limits: a ruler's error, and that of a GPS receiver among buildings.</summary>
    private const double LeastSurveyMetres = 0.002, MostSurveyMetres = 4;

    /// <summary>That of a travel time, as a share of it: 1 °C indoors, and outdoors a wind of 3 m/s or a detour.</summary>
    private const double IndoorTravelShare = 0.002, OutdoorTravelShare = 0.007;

    /// <summary>In radii of the array. From further off, a sound reaches it as a plane wave.</summary>
    private const double FarthestRadii = 100;

    private const double LeastRadiusMetres = 2, TreeHeightMetres = 30;

    /// <summary>The ground is about a pole's length under the lowest microphone, and may slope away.</summary>
    private const double PoleMetres = 1.5, GroundSlope = 0.01;

    private readonly double surveyMetres, travelShare;

    /// <summary>The z under which sounds grow unlikely, and the depth over which they do.</summary>
    private readonly double groundZ, groundMetres;

    private readonly Point3 normal;

    /// <summary>The inverse squares of the distances, along each axis, within which most sounds are expected.</summary>
    private readonly Matrix3 concentration;

    /// <exception cref="InputException">There are too few microphones, or they are too far apart.</exception>
    public Site(MicrophoneArray microphones, EventOptions options)
    {
        Channels = [.. Enumerable.Range(0, microphones.Count).Where(channel => microphones[channel].Position is not null)];
        Dimensions = options.Height is not null || options.Bounds?.Size.Z == 0 ? 2 : 3;
        if (Count <= Dimensions)
        {
            throw new InputException($"{microphones.Origin}: too few microphones: {Count} with a position, and this needs at "
                + $"least {Dimensions + 1}. Add microphones{(Count == 3 ? ", or fix z with --height" : "")}.");
        }

        Point3[] given = [.. Channels.Select(channel => microphones[channel].Position!.Value)];
        Origin = given.Aggregate((a, b) => a + b) / Count;
        Positions = [.. given.Select(position => position - Origin)];
        ApertureMetres = ArrayShape.ApertureOf(Positions);
        if (ApertureMetres > 1.01 * MaxApertureMetres)
        {
            throw new InputException(Invariant($"{microphones.Origin}: the array is {ApertureMetres:0} m across, and the limit ")
                + $"is {MaxApertureMetres} m. Check --units, or use the microphones nearest to the sounds.");
        }

        SpeedOfSound = options.SpeedOfSound;
        RadiusMetres = Math.Max(ApertureMetres / 2, LeastRadiusMetres);
        double surveyShare = IsOutdoors ? OutdoorSurveyShare : IndoorSurveyShare;
        surveyMetres = Math.Clamp(surveyShare * ApertureMetres, LeastSurveyMetres, MostSurveyMetres);
        surveyMetres = Math.Max(surveyMetres, microphones.StatedUncertaintyMetres / Math.Sqrt(3));
        travelShare = IsOutdoors ? OutdoorTravelShare : IndoorTravelShare;
        IsBounded = options.Bounds is not null;
        bool hasGround = IsOutdoors && !IsBounded && Dimensions == 3 && SpeedOfSound < FastestInAir;
        groundZ = hasGround ? Positions.Min(position => position.Z) - PoleMetres : double.NegativeInfinity;
        groundMetres = PoleMetres + (GroundSlope * ApertureMetres);
        Space = SpaceFor(options);

        // At a given height, only an upright plane has a mirror image.
        Matrix3 scatter = Positions.Aggregate(
            Matrix3.Diagonal(1e-9), (sum, at) => sum + Matrix3.Outer(Dimensions == 3 ? at : at with { Z = 0 }));
        normal = (scatter + Matrix3.Diagonal(0, 0, Dimensions == 3 ? 0 : scatter.Trace)).Inverse().MainAxis();
        double upwards = Math.Min(RadiusMetres, Math.Max(TreeHeightMetres, Box.Around(Positions).Size.Z));
        double sideways = Math.Pow(RadiusMetres, -2);
        concentration = IsBounded ? default : Matrix3.Diagonal(sideways, sideways, Dimensions == 3 ? Math.Pow(upwards, -2) : 0);
    }

    /// <summary>For each microphone here, its channel in the recording.</summary>
    public int[] Channels { get; }

    public int Count => Channels.Length;

    public Point3[] Positions { get; }

    /// <summary>Add this to get the user's coordinates.</summary>
    public Point3 Origin { get; }

    public double ApertureMetres { get; }

    /// <summary>About half of all sounds are expected within this distance of the middle.</summary>
    public double RadiusMetres { get; }

    public double SpeedOfSound { get; }

    /// <summary>2 if the height is given, and otherwise 3.</summary>
    public int Dimensions { get; }

    public bool IsOutdoors => ApertureMetres > WidestIndoorMetres;

    /// <summary>Whether the user said where to search.</summary>
    public bool IsBounded { get; }

    /// <summary>Where a sound can be.</summary>
    public Box Space { get; }

    /// <summary>No place in the space is further than this from any microphone.</summary>
    public double FarthestMetres => Point3.Max(Space.Max, Space.Min * -1).Length + ApertureMetres;

    public IEnumerable<string> Warnings()
    {
        bool hasSides = !IsBounded && double.IsInfinity(groundZ);
        if (hasSides && Positions.All(position => Math.Abs(position.Dot(normal)) < 2 * surveyMetres))
        {
            yield return $"The microphones lie {(Dimensions == 3 ? "in one plane" : "on a line")}, "
                + "so they cannot tell its sides apart, and the uncertainty covers both. Choose the side with --bounds.";
        }

        double depth = Positions.Min(position => position.Z) - Space.Max.Z;
        if (depth > Math.Max(TreeHeightMetres, 0.2 * ApertureMetres) && SpeedOfSound < FastestInAir)
        {
            yield return Invariant($"The sounds are said to be {depth:0} m under the lowest microphone. ")
                + "Give --height and --bounds as elevations, on the same scale as the table's.";
        }
    }

    /// <summary>The most that a sound's ranges to two microphones can differ, with room for errors.</summary>
    public double ReachMetres(int first, int second) =>
        ((1 + (3 * travelShare)) * Positions[first].DistanceTo(Positions[second])) + ((IsOutdoors ? 8 : 20) * surveyMetres);

    /// <summary>
    /// The variance of a range in m². The way beyond the array is common to all microphones, and so does no harm.
    /// </summary>
    public double RangeVariance(double rangeMetres)
    {
        double travel = travelShare * Math.Min(rangeMetres, ApertureMetres);
        return (surveyMetres * surveyMetres) + (travel * travel);
    }

    /// <summary>Even within given bounds. Otherwise a Cauchy distribution, whose tail allows for very distant sounds.</summary>
    public double LogPrior(Point3 position)
    {
        double depth = Math.Max(0, groundZ - position.Z) / groundMetres;
        return (-0.5 * (Dimensions + 1) * Math.Log(1 + concentration.Form(position))) - (0.5 * depth * depth);
    }

    /// <summary>A place's mirror image in the plane that the microphones lie nearest to. A flat array hears both alike.</summary>
    public Point3 Mirror(Point3 position) => position - (normal * (2 * position.Dot(normal)));

    /// <summary>The gradient of <see cref="LogPrior"/>, and about how sharply it curves down.</summary>
    public (Point3 Gradient, Matrix3 Stiffness) PriorSlope(Point3 position)
    {
        Matrix3 stiffness = concentration * ((Dimensions + 1) / (1 + concentration.Form(position)));
        double ground = position.Z < groundZ ? Math.Pow(groundMetres, -2) : 0;
        var upwards = new Point3(0, 0, ground > 0 ? ground * (groundZ - position.Z) : 0);
        return (upwards - (stiffness * position), stiffness + Matrix3.Diagonal(0, 0, ground));
    }

    private Box SpaceFor(EventOptions options)
    {
        Box space = options.Bounds is { } given ? new Box(given.Min - Origin, given.Max - Origin)
            : default(Box).Grow(FarthestRadii * RadiusMetres);
        return options.Height - Origin.Z is double z
            ? new Box(space.Min with { Z = z }, space.Max with { Z = z })
            : space with { Min = space.Min with { Z = Math.Max(space.Min.Z, groundZ - (4 * groundMetres)) } };
    }
}
