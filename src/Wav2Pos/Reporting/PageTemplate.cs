using System.Net;
using System.Security.Cryptography;
using System.Text;

namespace Wav2Pos.Reporting;

/// <summary>Fills each {{slot}} of a page in Page/ with the title, the data, the audio, or the file of that name.</summary>
internal static class PageTemplate
{
    public static void Write(
        Stream page, string name, string title, Action<Stream> writeData, Soundtrack? soundtrack = null, string section = "")
    {
        // Only the template is searched for slots, never what fills them.
        using var template = new StreamReader(Open(name));
        foreach ((int index, string part) in template.ReadToEnd().Split(["{{", "}}"], StringSplitOptions.None).Index())
        {
            switch (part)
            {
                case var text when index % 2 == 0:
                    page.Write(Encoding.UTF8.GetBytes(text));
                    break;
                case "title":
                    page.Write(Encoding.UTF8.GetBytes(WebUtility.HtmlEncode(title)));
                    break;
                case "section":
                    page.Write(Encoding.UTF8.GetBytes(section));
                    break;
                case "data":
                    writeData(page);
                    break;
                case "audio":
                    WriteBase64(page, soundtrack?.OggPages ?? []);
                    break;
                default:
                    using (Stream file = Open(part))
                    {
                        file.CopyTo(page);
                    }

                    break;
            }
        }
    }

    private static void WriteBase64(Stream page, IEnumerable<byte[]> parts)
    {
        using var base64 = new CryptoStream(page, new ToBase64Transform(), CryptoStreamMode.Write, leaveOpen: true);
        foreach (byte[] part in parts)
        {
            base64.Write(part);
        }
    }

    private static Stream Open(string name) => typeof(PageTemplate).Assembly.GetManifestResourceStream(name)
        ?? throw new InvalidOperationException($"{name} is not embedded.");
}
