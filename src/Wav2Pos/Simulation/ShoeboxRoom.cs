using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation;

/// <summary>A rectangular room, and its exact response by the image-source method.</summary>
public sealed class ShoeboxRoom
{
    internal const double MinSizeMetres = 1, MaxSizeMetres = 200, MaxT60Seconds = 5;
    private const int MaxOrder = 1000;
    private const double MaxResponseSeconds = 30;

    /// <summary>A room whose walls are given.</summary>
    /// <param name="bounds">Where the walls are. Each side is from 1 to 200 m.</param>
    /// <param name="absorption">What each wall absorbs.</param>
    /// <param name="speedOfSound">In m/s.</param>
    /// <exception cref="InputException">A value is out of range.</exception>
    public ShoeboxRoom(Box bounds, WallAbsorption absorption, double speedOfSound = Acoustics.DefaultSpeedOfSound)
    {
        RequireRoom(bounds, speedOfSound);
        for (int face = 0; face < WallAbsorption.Faces; face++)
        {
            ((Interval)absorption[face]).Require("absorption of a wall", 0.001, 1);
        }

        (Bounds, Absorption, SpeedOfSound) = (bounds, absorption, speedOfSound);
        bool open = absorption == new WallAbsorption(1);
        NominalT60Seconds = open ? 0 : ShortestT60Seconds(bounds, speedOfSound) / MeanOverFaces(bounds, face => absorption[face]);
    }

    /// <summary>Where the walls are, in metres.</summary>
    public Box Bounds { get; }

    /// <summary>What each wall absorbs.</summary>
    public WallAbsorption Absorption { get; }

    /// <summary>In m/s.</summary>
    public double SpeedOfSound { get; }

    /// <summary>The reverberation time by Sabine's formula, or 0 in open air. The real decay is usually longer.</summary>
    public double NominalT60Seconds { get; }

    /// <summary>A room whose walls all absorb what Sabine's formula asks for a reverberation time.</summary>
    /// <exception cref="InputException">The room cannot have that time. The message gives the possible range.</exception>
    public static ShoeboxRoom FromT60(Box bounds, double t60Seconds, double speedOfSound = Acoustics.DefaultSpeedOfSound)
    {
        RequireRoom(bounds, speedOfSound);
        double shortest = ShortestT60Seconds(bounds, speedOfSound);
        return t60Seconds >= shortest && t60Seconds <= MaxT60Seconds
            ? new ShoeboxRoom(bounds, new WallAbsorption(shortest / t60Seconds), speedOfSound)
            : throw ImpossibleT60(bounds, t60Seconds, speedOfSound);
    }

    /// <summary>The reverberation time of a response at 16 kHz: its decay from -5 to -25 dB, extended to 60 dB.</summary>
    public static double MeasureT60Seconds(ReadOnlySpan<float> response) => Decay.T60Seconds(response);

    /// <summary>
    /// The response at 16 kHz from an omnidirectional source to each microphone. Sample 0 is the instant of emission, and a
    /// path of 1 m has gain 1. Microphones are worked on in parallel.
    /// </summary>
    /// <param name="source">Inside the room.</param>
    /// <param name="microphones">Inside the room, and at least 1 mm from the source.</param>
    /// <param name="seconds">The length of each response, up to 30 s.</param>
    /// <param name="maxOrder">The most reflections that a path may have, up to 1000.</param>
    /// <param name="cancellation">Stops the work, which grows with the cube of the length.</param>
    /// <exception cref="InputException">A value is out of range.</exception>
    public float[][] ImpulseResponses(
        Point3 source, IReadOnlyList<Point3> microphones, double seconds, int maxOrder = MaxOrder,
        CancellationToken cancellation = default)
    {
        ((Interval)seconds).Require("length of a response", 0.001, MaxResponseSeconds, "s");
        ((Interval)maxOrder).Require("order of reflections", 0, MaxOrder);
        RequireInside(Bounds, source, "The source");
        foreach (Point3 microphone in microphones)
        {
            RequireInside(Bounds, microphone, "A microphone");
            if (microphone.DistanceTo(source) < 0.001)
            {
                throw new InputException($"A microphone is on the source, at {source}. Move one of them.");
            }
        }

        int length = (int)Math.Round(seconds * Acoustics.SampleRate);
        var responses = new float[microphones.Count][];
        Parallel.For(0, responses.Length, new ParallelOptions { CancellationToken = cancellation }, m =>
            responses[m] = ExactResponse.Compute(this, source, microphones[m], length, maxOrder, cancellation));
        return responses;
    }

    /// <summary>Sabine's formula for walls that absorb everything.</summary>
    internal static double ShortestT60Seconds(Box bounds, double speedOfSound) =>
        12 * Math.Log(10) / (speedOfSound * ((1 / bounds.Size.X) + (1 / bounds.Size.Y) + (1 / bounds.Size.Z)));

    /// <summary>The mean of a value over the six faces, weighted by their areas.</summary>
    internal static double MeanOverFaces(Box bounds, Func<int, double> value)
    {
        IEnumerable<int> faces = Enumerable.Range(0, WallAbsorption.Faces);
        return faces.Sum(face => value(face) / bounds.Size[face / 2]) / faces.Sum(face => 1 / bounds.Size[face / 2]);
    }

    internal static InputException ImpossibleT60(Box bounds, Interval t60Seconds, double speedOfSound)
    {
        var possible = new Interval(Math.Ceiling(1000 * ShortestT60Seconds(bounds, speedOfSound)) / 1000, MaxT60Seconds);
        return new InputException($"A room of {Describe(bounds)} m cannot have a T60 of {t60Seconds} s. "
            + $"Give one from {possible} s, change the room, or ask for open air.");
    }

    private static void RequireInside(Box bounds, Point3 point, string what)
    {
        if (!point.IsFinite || !bounds.Contains(point))
        {
            throw new InputException($"{what} at {point} is outside the room, which runs from {bounds.Min} to {bounds.Max}. "
                + "Check the room's size, its corner and the units.");
        }
    }

    internal static void RequireRoom(Box bounds, Interval speedOfSound)
    {
        speedOfSound.Require("speed of sound", 100, 2000, "m/s");
        for (int axis = 0; axis < 3; axis++)
        {
            ((Interval)bounds.Size[axis]).Require("side of a room", MinSizeMetres, MaxSizeMetres, "m");
        }
    }

    /// <summary>The size as WxDxH.</summary>
    internal static string Describe(Box bounds) =>
        FormattableString.Invariant($"{bounds.Size.X:0.####}x{bounds.Size.Y:0.####}x{bounds.Size.Z:0.####}");
}
