using System.Globalization;
using System.Text.RegularExpressions;
using Wav2Pos.Audio.Decoding;

namespace Wav2Pos.Audio;

/// <summary>A field recorder's file, with what its name and its header say of when it starts.</summary>
/// <param name="Path">The file.</param>
/// <param name="Header">Its decoder, already closed. Null for compressed audio, whose length is costly to find.</param>
internal sealed partial record DatedFile(string Path, AudioDecoder? Header)
{
    /// <summary>A name gives whole seconds. A time of day in the header that is this close to it gives the rest.</summary>
    private const double AgreementSeconds = 2;

    public string Folder => System.IO.Path.GetDirectoryName(System.IO.Path.GetFullPath(Path))!;

    /// <summary>Its name without the date. That is empty for an AudioMoth, whose folder then tells the recorder.</summary>
    public string Recorder => Date().Replace(Stem, "").Trim('_', '-', ' ', '.');

    /// <summary>Its length, or 0 if that is unknown.</summary>
    public double Seconds => (double?)Header?.Length / Header?.SampleRate ?? 0;

    public DateTime? DateByName
    {
        get
        {
            Match match = Date().Match(Stem);
            string digits = string.Concat(match.Value.Where(char.IsAsciiDigit)).PadRight(17, '0');
            if (!DateTime.TryParseExact(digits, "yyyyMMddHHmmssfff", CultureInfo.InvariantCulture, default, out DateTime named))
            {
                return null;
            }

            double stampedLater = Header?.Tags.StartSeconds - named.TimeOfDay.TotalSeconds ?? 0;
            double finer = Math.IEEERemainder(stampedLater, TimeSpan.SecondsPerDay);
            return Math.Abs(finer) < AgreementSeconds ? named.AddSeconds(finer) : named;
        }
    }

    private string Stem => System.IO.Path.GetFileNameWithoutExtension(Path);

    // AudioMoth's 20200617_090000, Song Meter's 20200617$090000, and 2020-06-17T09-00-00, perhaps with milliseconds after a
    // point.
    [GeneratedRegex(@"(?<![0-9])(19|20)[0-9]{2}(-?[0-9]{2}){2}[_$T -][0-9]{2}([-:.]?[0-9]{2}){2}(\.[0-9]{3})?(?![0-9])")]
    private static partial Regex Date();
}
