using System.Numerics.Tensors;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Sounds;

/// <summary>Makes new sounds from old ones. Only variety matters here, so the resampling is quick rather than clean.</summary>
internal static class Augmentation
{
    private const int HalfWidth = 8, Phases = 512;

    /// <summary>[phase][tap]. Speeding up folds the top of the band back, which is as good a sound as any.</summary>
    private static readonly float[][] Kernels = FractionalDelay.Bank(HalfWidth, Phases);

    public static float[] Draw(SoundLibrary library, Random random, int sampleCount)
    {
        double speed = random.LogUniform(0.8, 1.25);
        float[] original = library.Draw(random, (int)(sampleCount * speed) + Kernels[0].Length), sound = new float[sampleCount];
        for (int n = 0; n < sound.Length; n++)
        {
            (long whole, long phase) = Math.DivRem((long)(n * speed * Phases), Phases);
            sound[n] = TensorPrimitives.Dot(original.AsSpan((int)whole, Kernels[0].Length), Kernels[phase]);
        }

        Filters.Tilt(sound, random.Uniform(-0.7, 0.7));
        Biquad.Peak(random.LogUniform(200, 6000), 0.7, random.Uniform(-8, 8)).Apply(sound);
        Levels.Scale(Levels.ToUnitPower(sound), Math.Sqrt(Levels.Power(original)));
        return sound;
    }
}
