using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Staging;

/// <summary>One microphone's make, and how it is aimed.</summary>
/// <param name="Pattern">Its gain by direction.</param>
/// <param name="Response">The filters that give it its own magnitude and phase.</param>
/// <param name="NoisePower">The power of its own noise, against that of the other microphones.</param>
/// <param name="NoiseTilt">What it adds to the colour of that noise.</param>
internal sealed record Capsule(PolarPattern Pattern, Biquad[] Response, double NoisePower, double NoiseTilt)
{
    private const double ResponseSpreadDb = 5, NoiseSpreadDb = 5, MouthHeightMetres = 1.4;

    /// <summary>The length of the random vector that is added to a true aim. It turns the aim by up to 44°.</summary>
    private const double AimError = 0.7;

    /// <summary>Omnidirectional and flat.</summary>
    public static Capsule Ideal { get; } = new(default, [], 1, 0);

    /// <summary>A wide or narrow cardioid, aimed roughly at a talker in the middle of the room.</summary>
    public static Capsule Draw(Point3 position, Box room, Random random)
    {
        Point3 middle = room.Clamp(room.Centre with { Z = room.Min.Z + MouthHeightMetres });
        Point3 inwards = (middle - position) / Math.Max(middle.DistanceTo(position), 1e-9);
        Point3 aim = inwards + (random.Direction() * AimError);
        return new Capsule(
            new PolarPattern(aim / aim.Length, random.Uniform(0.4, 0.6)),
            [.. DrawResponse(ResponseSpreadDb, random), Biquad.LowPass(random.Uniform(5500, 7800))],
            Math.Pow(Levels.Gain(random.Uniform(-NoiseSpreadDb, NoiseSpreadDb)), 2),
            random.Uniform(-0.3, 0.3));
    }

    /// <summary>A bass cut, and three bumps or dips.</summary>
    public static Biquad[] DrawResponse(double spreadDb, Random random) =>
    [
        Biquad.HighPass(random.LogUniform(20, 200)),
        .. Enumerable.Range(0, 3)
            .Select(_ => Biquad.Peak(random.LogUniform(200, 7000), random.Uniform(0.5, 3), random.Uniform(-spreadDb, spreadDb))),
    ];
}
