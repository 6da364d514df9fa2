using System.Xml;

namespace Wav2Pos.Files.Tables;

/// <summary>Acoular's XML, which has an element for each microphone: &lt;pos Name="Point 1" x="0" y="0" z="0"/&gt;.</summary>
internal static class XmlTable
{
    public static Table Read(TextFile file)
    {
        var records = new Records(file);
        string? unit = null;
        try
        {
            // A blank line before the declaration is an error in XML, but an easy one to make.
            string text = file.Text.TrimStart();
            int linesAbove = file.Text.AsSpan(0, file.Text.Length - text.Length).Count('\n');
            using XmlReader reader = PlainXml.Open(new StringReader(text));
            while (reader.Next())
            {
                if (reader is { NodeType: XmlNodeType.Element, Depth: 0 })
                {
                    unit = reader["units"] ?? reader["unit"];
                }
                else if (IsPosition(reader))
                {
                    records.Add(linesAbove + ((IXmlLineInfo)reader).LineNumber, Attributes(reader));
                }
            }
        }
        catch (XmlException failure)
        {
            throw new InputException(file.Text.Contains("<!DOCTYPE")
                ? $"{file.Path} has a DOCTYPE, which is not read, as its entities could name other files. Remove it."
                : $"{file.Path} is not valid XML. {Cell.Printable(failure.Message, 200)} Correct it.", failure);
        }

        return records.ToTable("line", unit);
    }

    private static bool IsPosition(XmlReader reader) =>
        reader.NodeType == XmlNodeType.Element && (reader.LocalName == "pos" || (reader["x"] ?? reader["X"]) is not null);

    private static IEnumerable<(string Heading, string Value)> Attributes(XmlReader reader)
    {
        while (reader.MoveToNextAttribute())
        {
            yield return (reader.LocalName, reader.Value);
        }
    }
}
