using System.Globalization;
using System.Text;
using System.Text.RegularExpressions;

namespace Wav2Pos.Audio.Decoding;

/// <summary>The metadata that bat detectors and field recorders put in WAV files: lines of "Key: value".</summary>
internal static partial class Guano
{
    public const int MaxBytes = 1 << 16;

    /// <summary>When the recording starts, and the offset from UTC if one is stated. Both are null for no valid time.</summary>
    public static (DateTime? Date, TimeSpan? UtcOffset) Timestamp(ReadOnlySpan<byte> chunk)
    {
        Match line = TimestampLine().Match(Encoding.UTF8.GetString(chunk));
        return DateTimeOffset.TryParse(
            line.Groups["time"].Value, CultureInfo.InvariantCulture, DateTimeStyles.AssumeUniversal, out DateTimeOffset time)
            ? (time.DateTime, line.Groups["zone"].Success ? time.Offset : null)
            : default;
    }

    [GeneratedRegex(@"^Timestamp: *(?<time>[0-9-]{10}[T ][0-9:.]{8,}(?<zone>Z|[-+][0-9:]+)?)", RegexOptions.Multiline)]
    private static partial Regex TimestampLine();
}
