namespace Wav2Pos;

/// <summary>The physical constants that every stage agrees on.</summary>
public static class Acoustics
{
    /// <summary>The rate in Hz at which all audio is analysed and simulated.</summary>
    public const int SampleRate = 16_000;

    /// <summary>The speed of sound in m/s where none is given: dry air at about 20 °C.</summary>
    public const double DefaultSpeedOfSound = 343;

    /// <summary>The speed of sound in dry air, in m/s.</summary>
    public static double SpeedOfSoundAt(double celsius) => 331.3 * Math.Sqrt(1 + (celsius / 273.15));

    /// <summary>sin(kd) / kd: the coherence of sound from all directions at two places so many wavelengths apart.</summary>
    internal static double DiffuseCoherence(double wavelengths) =>
        wavelengths == 0 ? 1 : Math.Sin(Math.Tau * wavelengths) / (Math.Tau * wavelengths);
}
