namespace Wav2Pos.Simulation.Rendering;

/// <summary>How fast a response dies away.</summary>
internal static class Decay
{
    /// <summary>Schroeder's curve: the energy that is still to come at each sample, in dB against the whole.</summary>
    public static double[] CurveDb(ReadOnlySpan<float> response)
    {
        var curve = new double[response.Length];
        double energy = 0;
        for (int n = curve.Length - 1; n >= 0; n--)
        {
            curve[n] = energy += (double)response[n] * response[n];
        }

        return Array.ConvertAll(curve, left => 10 * Math.Log10(left / energy));
    }

    /// <summary>
    /// From a straight line fitted to the curve between -5 and -25 dB. 0 where nothing decays through that range.
    /// </summary>
    public static double T60Seconds(ReadOnlySpan<float> response)
    {
        double[] levels = Array.FindAll(CurveDb(response), level => level is <= -5 and >= -25);
        double middle = (levels.Length - 1) / 2.0, covariance = 0, variance = 0;
        for (int n = 0; n < levels.Length; n++)
        {
            covariance += (n - middle) * (levels[n] - levels[0]);
            variance += (n - middle) * (n - middle);
        }

        return covariance < 0 ? -60 * variance / covariance / Acoustics.SampleRate : 0;
    }
}
