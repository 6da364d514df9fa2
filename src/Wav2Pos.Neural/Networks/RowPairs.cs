namespace Wav2Pos.Neural.Networks;

/// <summary>Every ordered pair (i, j) with i ≠ j, sorted by i and then by j.</summary>
internal static class RowPairs
{
    /// <summary>Of rows 1 to M.</summary>
    public static (int First, int Second)[] OfMicrophones(int microphones) => Among([.. Enumerable.Range(1, microphones)]);

    /// <summary>Of rows 0 to M.</summary>
    public static (int First, int Second)[] OfAllRows(int microphones) => Among([.. Enumerable.Range(0, 1 + microphones)]);

    public static (int First, int Second)[] Among(int[] rows) =>
        [.. rows.SelectMany(first => rows.Where(second => second != first).Select(second => (first, second)))];
}
