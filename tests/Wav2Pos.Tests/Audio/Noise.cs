namespace Wav2Pos.Tests.Audio;

internal static class Noise
{
    /// <summary>Loud, independent noise in steps that samples of so many bits hold exactly.</summary>
    public static float[][] Channels(Random random, int count, int length, int bits = 16)
    {
        int steps = 1 << (Math.Min(bits, 24) - 1);
        float[] One() => [.. Enumerable.Range(0, length).Select(_ => random.Next(-steps, steps) / (float)steps)];
        return [.. Enumerable.Range(0, count).Select(_ => One())];
    }

    public static float[][] Cut(this float[][] channels, Range range) => [.. channels.Select(channel => channel[range])];
}
