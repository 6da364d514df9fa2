namespace Wav2Pos.Geometry;

/// <summary>
/// Two channels and the lags worth scoring between them. Everywhere in Wav2Pos a pair's delay, or lag, is the arrival
/// time at <paramref name="First"/> less that at <paramref name="Second"/>, in samples: positive when First hears it later.
/// </summary>
internal readonly record struct ChannelPair(int First, int Second, int MinLag, int MaxLag)
{
    /// <summary>How long sound takes from one microphone to the other, if that is known.</summary>
    public double? SpacingSamples { get; init; }

    public int LagCount => MaxLag - MinLag + 1;
}

/// <summary>Lays the lags of many pairs end to end in one array, so that a close pair costs less than a distant one.</summary>
internal sealed class DelayLayout
{
    /// <summary>Spare places on each side of a pair's lags, so that filters and windows need no edge cases.</summary>
    public const int Guard = 12;

    public DelayLayout(IEnumerable<ChannelPair> pairs)
    {
        Pairs = [.. pairs];
        ZeroLag = new int[Pairs.Length];
        for (int pair = 0; pair < Pairs.Length; pair++)
        {
            ZeroLag[pair] = Length + Guard - Pairs[pair].MinLag;
            Length += Pairs[pair].LagCount + (2 * Guard);
        }
    }

    public ChannelPair[] Pairs { get; }

    /// <summary>[pair]: add a lag to this to get its place in the array.</summary>
    public int[] ZeroLag { get; }

    public int Length { get; }

    /// <summary>The places of a pair's lags.</summary>
    public Range Row(int pair) => (ZeroLag[pair] + Pairs[pair].MinLag)..(ZeroLag[pair] + Pairs[pair].MaxLag + 1);

    public Range GuardedRow(int pair) => (Row(pair).Start.Value - Guard)..(Row(pair).End.Value + Guard);
}
