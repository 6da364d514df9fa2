namespace Wav2Pos.Files.Tables;

/// <summary>A table of results on its way out, whose cells are text.</summary>
internal sealed record TextTable(IReadOnlyList<string> Headings, IReadOnlyList<IReadOnlyList<string>> Rows)
{
    private const int MaxCellLength = 200;

    /// <summary>Padded, so that it also reads well on a terminal.</summary>
    public void WriteMarkdown(TextWriter writer)
    {
        string[][] lines = [.. Rows.Prepend(Headings).Select(cells => cells.Select(Inert).ToArray())];
        int[] widths = [.. Headings.Select((_, column) => Math.Max(3, lines.Max(cells => cells[column].Length)))];
        string[] rule = [.. widths.Select(width => new string('-', width))];
        foreach (string[] cells in lines[1..].Prepend(rule).Prepend(lines[0]))
        {
            writer.Write($"| {string.Join(" | ", cells.Zip(widths, (cell, width) => cell.PadRight(width)))} |\n");
        }
    }

    public void WriteCsv(TextWriter writer)
    {
        foreach (IReadOnlyList<string> cells in Rows.Prepend(Headings))
        {
            writer.Write($"{string.Join(',', cells.Select(cell => IsPlainNumber(cell) ? cell : Cell.Escape(cell)))}\n");
        }
    }

    /// <summary>As <see cref="Cell.Format(double)"/>, or empty for a figure that there is not.</summary>
    public static string Number(double? value) => value is double known && double.IsFinite(known) ? Cell.Format(known) : "";

    private static bool IsPlainNumber(string cell) => Cell.IsNumber(cell) && !cell.Contains(',');

    /// <summary>Users' names must not end a cell, or become a tag or a link.</summary>
    private static string Inert(string text) =>
        string.Concat(Cell.Printable(text, MaxCellLength)
            .Select(letter => letter is '|' or '<' or '[' or '\\' ? $"\\{letter}" : $"{letter}"));
}
