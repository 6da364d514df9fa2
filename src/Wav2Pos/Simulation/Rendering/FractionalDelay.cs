namespace Wav2Pos.Simulation.Rendering;

/// <summary>
/// A Hann-windowed sinc whose every tap is a polynomial in the fraction of a sample (Farrow's structure). The long filter
/// then runs once per power of the fraction, however many paths share it, and a path costs only a polynomial.
/// </summary>
internal static class FractionalDelay
{
    /// <summary>The fit holds past half a sample, so that a vector of samples whose delay drifts can share one whole part.</summary>
    private const double MaxFraction = 0.625;

    /// <summary>Returns [2 halfWidth + 1, terms]: the coefficients of sinc(tap - halfWidth - fraction), lowest power first.</summary>
    /// <remarks>The fit errs most at 8 kHz: by -53 dB with 6 terms, and by -88 dB with 8.</remarks>
    public static float[][] Taps(int halfWidth, int terms) =>
        [.. Enumerable.Range(-halfWidth, (2 * halfWidth) + 1).Select(tap => Fit(x => WindowedSinc(tap - x, halfWidth), terms))];

    public static double WindowedSinc(double samples, int halfWidth) =>
        samples == 0 ? 1
        : Math.Abs(samples) >= halfWidth ? 0
        : double.SinPi(samples) / (Math.PI * samples) * (0.5 + (0.5 * double.CosPi(samples / halfWidth)));

    /// <summary>The polynomial through Chebyshev's nodes, by Newton's divided differences.</summary>
    private static float[] Fit(Func<double, double> function, int terms)
    {
        double[] nodes = [.. Enumerable.Range(0, terms).Select(i => MaxFraction * double.CosPi((i + 0.5) / terms))];
        double[] c = [.. nodes.Select(function)];
        for (int step = 1; step < terms; step++)
        {
            for (int i = terms - 1; i >= step; i--)
            {
                c[i] = (c[i] - c[i - 1]) / (nodes[i] - nodes[i - step]);
            }
        }

        for (int step = terms - 2; step >= 0; step--)
        {
            for (int i = step; i < terms - 1; i++)
            {
                c[i] -= nodes[step] * c[i + 1];
            }
        }

        return Array.ConvertAll(c, value => (float)value);
    }
}
