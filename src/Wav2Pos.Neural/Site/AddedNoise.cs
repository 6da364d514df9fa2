using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Site;

/// <summary>Noise that training adds to the rows of an example. Each row gets its own, in a colour of its own.</summary>
/// <param name="SnrDb">Against the row as it was recorded.</param>
/// <param name="Slope">The noise's power falls as 1 / f to a power from this range: -2 is violet, 0 white and 2 brown.</param>
/// <param name="Seed">Decides every row's noise.</param>
internal sealed record AddedNoise(double SnrDb, Interval Slope, int Seed)
{
    /// <summary>The filter that colours the noise has settled after so many samples.</summary>
    private const int SettlingSamples = 512;

    public void AddTo(Span<float> samples, int row)
    {
        Random random = Draws.Seeded(Seed + row);
        double slope = Slope.Draw(random);
        float[] noise = slope == 0
            ? random.WhiteNoise(samples.Length)
            : Levels.ToUnitPower(Filters.Tilt(random.WhiteNoise(SettlingSamples + samples.Length), slope)[SettlingSamples..]);
        Levels.Add(samples, noise, Math.Sqrt(Levels.Power(samples)) * Levels.Gain(-SnrDb));
    }
}
