namespace Wav2Pos.Dsp;

/// <summary>Analysis windows.</summary>
internal static class Taper
{
    /// <summary>Half a sine. Its squares add up to 1 at half overlap.</summary>
    public static float[] Sine(int length) =>
        [.. Enumerable.Range(0, length).Select(n => (float)Math.Sin(Math.PI * (n + 0.5) / length))];

    /// <summary>Flat, with a raised cosine over the given share of the length at each end.</summary>
    public static float[] Tukey(int length, double edgeShare) =>
    [
        .. Enumerable.Range(0, length)
            .Select(n => Math.Min(1, Math.Min(n + 0.5, length - n - 0.5) / (edgeShare * length)))
            .Select(rise => (float)(0.5 - (0.5 * Math.Cos(Math.PI * rise)))),
    ];
}
