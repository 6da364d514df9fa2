namespace Wav2Pos.Models;

internal static class Printable
{
    /// <summary>Text from a file, made fit for a message: short, and with nothing that a terminal would obey.</summary>
    public static string Quote(string text) => $"'{string.Concat(text.Take(80).Where(letter => !char.IsControl(letter)))}'";
}
