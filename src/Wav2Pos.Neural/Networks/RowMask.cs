using static TorchSharp.torch;

namespace Wav2Pos.Neural.Networks;

/// <summary>One of the two masks, on the host, where it is turned into indices.</summary>
internal sealed class RowMask
{
    private readonly bool[]? known;

    /// <param name="mask">[examples, rows] or [rows], not zero where known. Null: every row but the source.</param>
    /// <param name="examples">B.</param>
    /// <param name="rows">1 + M.</param>
    public RowMask(Tensor? mask, int examples, int rows)
    {
        (Examples, Rows) = (examples, rows);
        if (mask is not null)
        {
            using var scope = NewDisposeScope();
            known = mask.cpu().to_type(ScalarType.Bool).expand(examples, rows).contiguous().data<bool>().ToArray();
        }
    }

    public int Examples { get; }

    public int Rows { get; }

    /// <summary>The known rows of all examples together.</summary>
    public int Count => known?.AsSpan().Count(true) ?? Examples * (Rows - 1);

    public bool this[int example, int row] => known?[(example * Rows) + row] ?? row > 0;

    public static (RowMask Audio, RowMask Positions) Of(Wav2PosInput input)
    {
        (int examples, int rows) = ((int)input.Audio.size(0), (int)input.Audio.size(1));
        return (new RowMask(input.AudioKnown, examples, rows), new RowMask(input.PositionKnown, examples, rows));
    }

    /// <summary>The rows that are known in at least one example.</summary>
    public int[] RowsEverKnown() =>
        [.. Enumerable.Range(0, Rows).Where(row => Enumerable.Range(0, Examples).Any(example => this[example, row]))];

    /// <summary>Takes the rows from <paramref name="firstRow"/> on that are known, or masked: [B, 1 + M, n] → [K, n].</summary>
    public Tensor Select(Tensor values, bool wanted = true, int firstRow = 0)
    {
        List<long> places = new(Examples * Rows);
        for (int example = 0; example < Examples; example++)
        {
            for (int row = firstRow; row < Rows; row++)
            {
                if (this[example, row] == wanted)
                {
                    places.Add((example * Rows) + row);
                }
            }
        }

        return values.flatten(0, 1).Take([.. places]);
    }
}
