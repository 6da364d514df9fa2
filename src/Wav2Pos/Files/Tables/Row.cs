namespace Wav2Pos.Files.Tables;

/// <summary>The trimmed cells of one line of a table. Lines count from 1.</summary>
internal sealed record Row(int Line, string[] Cells, bool IsComment = false)
{
    /// <summary>Empty for a column that the row or the table lacks.</summary>
    public string this[int column] => column >= 0 && column < Cells.Length ? Cells[column] : "";

    /// <summary>The number of cells up to the last that holds something.</summary>
    public int Width => Array.FindLastIndex(Cells, cell => cell.Length > 0) + 1;

    public int NumberCount => Cells.Count(Cell.IsNumber);
}
