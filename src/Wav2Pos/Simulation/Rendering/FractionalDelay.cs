namespace Wav2Pos.Simulation.Rendering;

/// <summary>Filters that read between samples. Each has 2 halfWidth + 1 taps of a Hann-windowed sinc.</summary>
internal static class FractionalDelay
{
    /// <summary>
    /// [phase][tap]: correlating with one reads phase / <paramref name="phases"/> of a sample past the middle tap.
    /// </summary>
    public static float[][] Bank(int halfWidth, int phases) =>
        [.. Enumerable.Range(0, phases).Select(phase => Enumerable.Range(-halfWidth, (2 * halfWidth) + 1)
            .Select(tap => (float)WindowedSinc(tap - ((double)phase / phases), halfWidth)).ToArray())];

    /// <summary>
    /// [tap][power]: each tap as a polynomial in a fraction from -0.5 to 0.5, which is Farrow's structure.
    /// </summary>
    public static float[][] Polynomials(int halfWidth, int terms) =>
        [.. Enumerable.Range(-halfWidth, (2 * halfWidth) + 1).Select(tap => Fit(x => WindowedSinc(tap - x, halfWidth), terms))];

    public static double WindowedSinc(double samples, int halfWidth) =>
        samples == 0 ? 1
        : Math.Abs(samples) >= halfWidth ? 0
        : double.SinPi(samples) / (Math.PI * samples) * (0.5 + (0.5 * double.CosPi(samples / halfWidth)));

    /// <summary>The polynomial through Chebyshev's nodes, by Newton's divided differences.</summary>
    private static float[] Fit(Func<double, double> function, int terms)
    {
        double[] nodes = [.. Enumerable.Range(0, terms).Select(i => 0.5 * double.CosPi((i + 0.5) / terms))];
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
