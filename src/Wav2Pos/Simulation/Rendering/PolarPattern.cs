using Wav2Pos.Geometry;

namespace Wav2Pos.Simulation.Rendering;

/// <summary>How a microphone's gain depends on direction: 1 - s + s cos θ. The default is omnidirectional.</summary>
/// <param name="Aim">The unit vector along which the gain is 1.</param>
/// <param name="GradientShare">The share s: 0 is omnidirectional, 0.5 a cardioid and 1 a figure of eight.</param>
internal readonly record struct PolarPattern(Point3 Aim, double GradientShare)
{
    /// <summary>The gain for sound that comes from the direction of a unit vector.</summary>
    public double Gain(Point3 towardsSound) => 1 - GradientShare + (GradientShare * Aim.Dot(towardsSound));

    /// <summary>The pattern as the source sees it through the walls of an image.</summary>
    public PolarPattern Mirrored(ImageSource image) =>
        this with { Aim = new Point3(Aim.X * image.Flip.X, Aim.Y * image.Flip.Y, Aim.Z * image.Flip.Z) };
}
