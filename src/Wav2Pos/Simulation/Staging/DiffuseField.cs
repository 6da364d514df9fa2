using Wav2Pos.Geometry;
using Wav2Pos.Simulation.Rendering;

namespace Wav2Pos.Simulation.Staging;

/// <summary>
/// Noise from all directions, as [microphone][sample]. It is a sum of plane waves, each a different stretch of one long noise.
/// Two omnidirectional microphones a distance d apart then have the coherence sin(kd) / kd.
/// </summary>
internal static class DiffuseField
{
    private const int Waves = 96, WaveSpacingSamples = 1499, FinePhases = 8, HalfWidth = 12;

    private static readonly float[][] Taps = FractionalDelay.Bank(HalfWidth, FinePhases);

    /// <summary>Random directions, and delays in whole samples.</summary>
    public static float[][] Coarse(Studio studio, Func<int, float[]> makeNoise, int length, Random random) =>
        Sum(studio, [makeNoise(NoiseLength(studio, length))], _ => random.NormalPoint(), length, random);

    /// <summary>Directions that cover the sphere evenly, and delays to an eighth of a sample.</summary>
    public static float[][] Fine(Studio studio, Func<int, float[]> makeNoise, int length, Random random)
    {
        float[] noise = makeNoise(NoiseLength(studio, length) + (2 * HalfWidth));
        return Sum(studio, Array.ConvertAll(Taps, taps => Correlate(noise, taps)), Spiral, length, random);
    }

    /// <summary>The noise is [phase][sample]: each phase is read a fraction of a sample later than the one before.</summary>
    private static float[][] Sum(Studio studio, float[][] noise, Func<int, Point3> directionOf, int length, Random random)
    {
        double samplesPerMetre = Acoustics.SampleRate / studio.Room.SpeedOfSound;
        Point3 centre = studio.Room.Bounds.Centre;
        int phases = noise.Length;
        float[][] field = studio.Silence(length);
        for (int wave = 0; wave < Waves; wave++)
        {
            Point3 direction = directionOf(wave);
            int start = (wave * WaveSpacingSamples) + random.Next(WaveSpacingSamples / 2) + (SamplesAcross(studio) / 2);
            for (int m = 0; m < field.Length; m++)
            {
                double ahead = direction.Dot(studio.Positions[m] - centre) / direction.Length * samplesPerMetre;
                (int sample, int phase) = Math.DivRem((start * phases) + (int)Math.Round(ahead * phases), phases);
                Levels.Add(field[m], noise[phase].AsSpan(sample), studio.Capsules[m].Pattern.Gain(direction / direction.Length));
            }
        }

        return field;
    }

    private static int SamplesAcross(Studio studio) =>
        (int)(studio.Room.Bounds.Size.Length * (Acoustics.SampleRate / studio.Room.SpeedOfSound)) + 2;

    private static int NoiseLength(Studio studio, int length) => length + SamplesAcross(studio) + (Waves * WaveSpacingSamples);

    private static Point3 Spiral(int wave)
    {
        double up = ((2.0 * wave) + 1 - Waves) / Waves, level = Math.Sqrt(1 - (up * up));
        (double sin, double cos) = Math.SinCos(wave * LateField.GoldenAngle);
        return new Point3(level * cos, level * sin, up);
    }

    private static float[] Correlate(float[] signal, float[] taps)
    {
        var output = new float[signal.Length - taps.Length + 1];
        for (int tap = 0; tap < taps.Length; tap++)
        {
            Levels.Add(output, signal.AsSpan(tap), taps[tap]);
        }

        return output;
    }
}
