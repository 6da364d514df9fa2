using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Rendering;

/// <summary>Where a source is, and the unit vector along which it faces.</summary>
internal readonly record struct Pose(Point3 Position, Point3 Facing);

/// <summary>A source's body: how it moves, and how it radiates.</summary>
/// <param name="Poses">One every <see cref="StepSeconds"/>. The ends hold for ever, so one pose is a source at rest.</param>
/// <param name="StartSeconds">The time of the first pose.</param>
/// <param name="BassShadow">The share of the amplitude that low frequencies lose straight behind the source.</param>
/// <param name="TrebleShadow">The same for high frequencies.</param>
internal sealed record Emitter(Pose[] Poses, double StartSeconds = 0, double BassShadow = 0, double TrebleShadow = 0)
{
    public const double StepSeconds = 0.005;

    public static Emitter Omnidirectional(Point3 position) => new([new Pose(position, new Point3(1, 0, 0))]);

    public Pose At(double seconds)
    {
        double step = Math.Clamp((seconds - StartSeconds) * (1 / StepSeconds), 0, Poses.Length - 1);
        int index = (int)step;
        Pose a = Poses[index], b = Poses[Math.Min(index + 1, Poses.Length - 1)];
        return new Pose(Point3.Lerp(a.Position, b.Position, step - index), Point3.Lerp(a.Facing, b.Facing, step - index));
    }
}
