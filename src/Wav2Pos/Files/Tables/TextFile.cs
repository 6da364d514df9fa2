using System.Text;
using System.Text.Unicode;

namespace Wav2Pos.Files.Tables;

/// <summary>A text file in whichever encoding it was saved.</summary>
/// <param name="Path">What messages call it.</param>
/// <param name="Text">The content, with line feeds for line ends.</param>
/// <param name="IsEncodingGuessed">
/// True if it is not Unicode. Digits and separators are the same in every code page, but names are not.
/// </param>
internal sealed record TextFile(string Path, string Text, bool IsEncodingGuessed)
{
    private const int WindowsWestern = 1252;
    private const char DosEndOfFile = '\x1A';

    public static TextFile Read(string path, int maxMegabytes) => Decode(path, InputFile.ReadAll(path, maxMegabytes));

    public static TextFile Decode(string path, ReadOnlySpan<byte> bytes)
    {
        Encoding? unicode = bytes switch
        {
            [0xFF, 0xFE, 0, 0, ..] => Encoding.UTF32,
            [0, 0, 0xFE, 0xFF, ..] => new UTF32Encoding(bigEndian: true, byteOrderMark: true),
            [0xFF, 0xFE, ..] or [not 0, 0, ..] => Encoding.Unicode,
            [0xFE, 0xFF, ..] or [0, not 0, ..] => Encoding.BigEndianUnicode,
            [0xEF, 0xBB, 0xBF, ..] => Encoding.UTF8,
            _ => Utf8.IsValid(bytes) ? Encoding.UTF8 : null,
        };
        string text = (unicode ?? CodePagesEncodingProvider.Instance.GetEncoding(WindowsWestern)!).GetString(bytes)
            .TrimEnd('\0', DosEndOfFile);
        if (text.AsSpan().ContainsAnyInRange('\0', '\x08'))
        {
            throw new InputException($"{path} is not a text table. Is it the right file? From a spreadsheet, save it as CSV.");
        }

        // Joined files have byte-order marks in the middle, and text from web pages has zero-width spaces.
        return new TextFile(path, text.Replace("\uFEFF", "").Replace("\u200B", "").ReplaceLineEndings("\n"), unicode is null);
    }
}
