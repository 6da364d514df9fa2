using System.Xml;

namespace Wav2Pos.Files;

/// <summary>Reads XML without document types, and so without entities, and to a limited depth.</summary>
internal static class PlainXml
{
    public const int MaxDepth = 32;

    private static XmlReaderSettings Settings => new() { DtdProcessing = DtdProcessing.Prohibit, XmlResolver = null };

    public static XmlReader Open(TextReader text) => XmlReader.Create(text, Settings);

    public static XmlReader Open(Stream bytes) => XmlReader.Create(bytes, Settings);

    /// <summary>As <see cref="XmlReader.Read"/>, but throws <see cref="XmlException"/> for nesting past the limit.</summary>
    public static bool Next(this XmlReader reader) =>
        reader.Read() && (reader.Depth <= MaxDepth ? true : throw new XmlException($"It nests deeper than {MaxDepth} levels."));
}
