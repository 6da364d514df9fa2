using Wav2Pos.Dsp;
using Wav2Pos.Geometry;

namespace Wav2Pos.Calibration;

/// <summary>
/// Sound fixes only a rig's shape. This chooses the coordinates that people expect, where given positions do not.
/// </summary>
internal static class FrameChoice
{
    /// <summary>The mouth of someone who stands.</summary>
    private const double StandingMetres = 1.6;

    /// <summary>Positions within this of a plane or a line differ from one by little more than a tape measure's error.</summary>
    private const double FlatMetres = 0.03;

    /// <summary>A stride is measured over so many frames, about a second, which is long beside the track's noise.</summary>
    private const int StrideFrames = 8;

    /// <summary>Z up, x along the longer side, and the origin in a corner of the floor.</summary>
    public static RigidMotion Upright(Fit fit, LocatorOptions options)
    {
        Point3[] microphones = [.. fit.Model.Used.Select(channel => fit.Model[channel].Position)];
        (Point3 level, Point3 up) = FindUp(fit.Sources, microphones);
        Box BoxIn(Matrix3 axes) => Box.Around([.. microphones.Concat(fit.Sources).Select(point => axes * point)]);
        Matrix3 AxesAt(int degrees)
        {
            Point3 x = (level * double.CosPi(degrees / 180.0)) + (up.Cross(level) * double.SinPi(degrees / 180.0));
            return new Matrix3(x, up.Cross(x), up);
        }

        // Rooms are oblong, so the smallest oblong around everything tends to follow the walls.
        bool isWide = options.Bounds is not { } known || known.Size.X >= known.Size.Y;
        Matrix3 turn = Enumerable.Range(0, 180).Select(AxesAt).Select(axes => (Axes: axes, BoxIn(axes).Size))
            .OrderBy(one => one.Size.X >= one.Size.Y == isWide ? 0 : 1).ThenBy(one => one.Size.X * one.Size.Y).First().Axes;
        Point3 first = (turn * microphones[0]) - BoxIn(turn).Centre;
        turn = new Matrix3(turn.X * (first.X > 0 ? -1 : 1), turn.Y * (first.Y > 0 ? -1 : 1), turn.Z);

        Box box = BoxIn(turn);
        Point3 shift = options.Bounds is { } room ? room.Centre - box.Centre : box.Min * -1;
        double[] heights = Array.ConvertAll(fit.Sources, up.Dot);
        double floor = options.Bounds?.Min.Z ?? 0, ceiling = options.Bounds?.Max.Z ?? double.PositiveInfinity;
        double byTalker = floor + StandingMetres - Statistics.Quantile(heights, 0.85);
        double byRoom = Math.Max(Math.Min(byTalker, ceiling - microphones.Max(up.Dot)), floor - microphones.Min(up.Dot));
        return new RigidMotion(turn, shift with { Z = options.Height - Tally.Median(heights) ?? byRoom });
    }

    /// <summary>
    /// Given positions in one plane leave the side open. This mirrors the rest to the side that 'locate' takes.
    /// </summary>
    public static RigidMotion SideOf(Estimate estimate, MicrophoneArray microphones, LocatorOptions options)
    {
        var rig = new Rig(microphones, options);
        Point3 source = Tally.Median(estimate.Path) - rig.Origin, across = rig.Shape.Fold(source) - source;
        if (across.Length == 0)
        {
            return new RigidMotion(Matrix3.Diagonal(1), default);
        }

        Point3 normal = across / across.Length, onPlane = Tally.Mean(rig.Positions) + rig.Origin;
        return new RigidMotion(Matrix3.Diagonal(1) - (Matrix3.Outer(normal) * 2), normal * (2 * normal.Dot(onPlane)));
    }

    /// <summary>How the frame was chosen. Null if the given positions fix it.</summary>
    public static string? Describe(Point3[] given, LocatorOptions options)
    {
        const string Up = "The z axis is the way that the source moved least. Up is a guess, so check the heights.";
        const string Mirror = "The mirror image fits as well, and the uncertainties are those of the shape. "
            + "To fix the coordinates, give four positions that are not in one plane.";
        if (given.Length == 0)
        {
            string height = options.Height is null ? "The talker stands about 1.6 m above z = 0" : "The source is at --height";
            string origin =
                options.Bounds is null ? "The origin is the corner by the first microphone" : "The rig is centred in the room";
            return $"Sound fixes only the rig's shape, so its coordinates were chosen. {Up} {height}. "
                + $"The x and y axes follow the rig's sides. {origin}. {Mirror}";
        }

        return PrincipalAxes.Of(given).Deviations switch
        {
            [_, < FlatMetres, _] => $"The given positions do not fix how the rig is turned, so that was chosen. {Up} {Mirror}",
            [_, _, < FlatMetres] => "The given positions lie in one plane, so the mirror image in it fits as well. "
                + "If the result is on the wrong side, give a position outside that plane.",
            _ => null,
        };
    }

    /// <summary>People walk further than they rise, stand more than they crouch, and mostly put microphones lower down.</summary>
    private static (Point3 Level, Point3 Up) FindUp(Point3[] path, Point3[] microphones)
    {
        // A track may jump to an echo and back, so long strides count no more than usual ones.
        Point3[] strides = [.. path.Zip(path.Skip(StrideFrames), (from, to) => to - from)];
        double usual = Tally.Median(strides.Select(stride => stride.Length)) + 1e-9;
        Point3[] axes = new PrincipalAxes([.. strides.Select(stride => stride * (usual / Math.Max(usual, stride.Length)))]).Axes;
        double[] heights = Array.ConvertAll(path, axes[2].Dot);
        double high = Statistics.Quantile(heights, 0.9), middle = Tally.Median(heights), low = Statistics.Quantile(heights, 0.1);
        double crouchMetres = (middle - low) - (high - middle);
        double overMicrophonesMetres = middle - microphones.Average(axes[2].Dot);
        return (axes[0], axes[2] * (crouchMetres + (0.3 * overMicrophonesMetres) < 0 ? -1 : 1));
    }
}
