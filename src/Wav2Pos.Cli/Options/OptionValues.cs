using System.Globalization;
using Wav2Pos.Audio;
using Wav2Pos.Events;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;
using static System.FormattableString;

namespace Wav2Pos.Cli.Options;

/// <summary>
/// Parses the text of options, whatever the locale. A bad value throws <see cref="InputException"/> with an example.
/// </summary>
internal static class OptionValues
{
    private const int MaxChannelNumber = 1024;
    private const double MaxSideMetres = 1000, MaxFieldSideMetres = 20_000;

    public static double Number(string option, string text, double min, double max, string unit) =>
        Parse(text) is double value && value >= min && value <= max
            ? value
            : throw Refuse(option, text, Invariant($"a number from {min} to {max}, in {unit}"));

    /// <summary>In m/s, from the text of --temperature.</summary>
    public static double SpeedOfSoundAt(string celsius) =>
        Acoustics.SpeedOfSoundAt(Number("--temperature", celsius, -50, 60, "°C"));

    /// <summary>One number, or two with a colon between. The library knows the limits.</summary>
    public static Interval Interval(string option, string text) => Numbers(text, ':') switch
    {
        [double value] => value,
        [double min, double max] => new Interval(min, max),
        _ => throw Refuse(option, text, "a number, or the least and the greatest as in 0.3:0.6"),
    };

    public static Box Room(string text) => Numbers(text, 'x', 'X', '×', '*') switch
    {
        [> 0 and double x, > 0 and double y, > 0 and double z] => WithinLimit("--room", text, Box.Room(x, y, z)),
        _ => throw Refuse("--room", text, "width, depth and height in metres, as in 6x4.5x2.7"),
    };

    public static Box Bounds(string text, bool isField = false) => Coordinates(text) switch
    {
        [double x0, double y0, double z0, double x1, double y1, double z1] when x0 < x1 && y0 < y1 && z0 <= z1 =>
            WithinLimit("--bounds", text, new Box(new Point3(x0, y0, z0), new Point3(x1, y1, z1)), isField),
        _ => throw Refuse("--bounds", text, "the lowest corner and then the highest in metres, as in -3,-2,0,3,2,2.5"),
    };

    public static Band Band(string text) => Numbers(text, '-', '–', ':') switch
    {
        [>= 0 and double low, double high] when high > low => new Band(low, high),
        _ => throw Refuse("--band", text, "the lowest and the highest frequency in Hz, as in 2000-8000"),
    };

    public static Point3 Point(string option, string text) => Coordinates(text) is [double x, double y, double z]
        ? new Point3(x, y, z)
        : throw Refuse(option, text, "x, y and z in metres, as in 3.5,4,1.2");

    /// <summary>The items between commas, or none for an option that was not given.</summary>
    public static string[] List(string? text) => text?.Split(',', StringSplitOptions.TrimEntries) ?? [];

    public static int[] Channels(string text) => Ranges("--channels", text, MaxChannelNumber, "channel numbers from 1");

    /// <summary>Numbers from 1 to <paramref name="most"/>, singly or as ranges, with commas between.</summary>
    public static int[] Ranges(string option, string text, int most, string expected)
    {
        int Whole(string digits) =>
            int.TryParse(digits, CultureInfo.InvariantCulture, out int number) && number >= 1 && number <= most
                ? number
                : throw Refuse(option, text, $"{expected} and ranges of them, as in 1-4,7,6");

        IEnumerable<int> Range(string part)
        {
            string[] ends = part.Split('-', 2);
            int first = Whole(ends[0]), last = Whole(ends[^1]);
            return Enumerable.Range(0, Math.Abs(last - first) + 1).Select(step => first + (step * Math.Sign(last - first)));
        }

        return [.. text.Split(',').SelectMany(Range)];
    }

    public static LengthUnit Units(string text) => text.ToLowerInvariant() switch
    {
        "m" => LengthUnit.Metres,
        "cm" => LengthUnit.Centimetres,
        "mm" => LengthUnit.Millimetres,
        "ft" or "feet" or "foot" => LengthUnit.Feet,
        "in" or "inch" or "inches" => LengthUnit.Inches,
        _ => throw Refuse("--units", text, "m, cm or mm, or ft or in"),
    };

    /// <summary>Takes ffmpeg's names and arecord's. They disagree on 24 bits: s24le is three bytes, and S24_LE is four.</summary>
    public static SampleFormat Samples(string text) => text.ToLowerInvariant() switch
    {
        "u8" => SampleFormat.U8,
        "s16le" or "s16" or "s16_le" => SampleFormat.S16,
        "s24le" or "s24" or "s24_3le" => SampleFormat.S24,
        "s24_le" => SampleFormat.S24In32,
        "s32le" or "s32" or "s32_le" => SampleFormat.S32,
        "f32le" or "f32" or "float_le" => SampleFormat.F32,
        "f64le" or "f64" or "float64_le" => SampleFormat.F64,
        _ => throw Refuse("--raw", text, "u8, s16le, s24le, s32le, f32le or f64le, or arecord's name for one of them"),
    };

    private static Box WithinLimit(string option, string text, Box box, bool isField = false)
    {
        double most = isField ? MaxFieldSideMetres : MaxSideMetres;
        return Math.Max(box.Size.X, Math.Max(box.Size.Y, box.Size.Z)) <= most
            ? box
            : throw Refuse(option, text, Invariant($"metres, whatever --units says, and at most {most} a side"));
    }

    /// <summary>Semicolons between the numbers leave the comma free to be a decimal mark.</summary>
    private static double?[] Coordinates(string text) => Numbers(text, text.Contains(';') ? ';' : ',');

    private static double?[] Numbers(string text, params char[] separators) => [.. text.Split(separators).Select(Parse)];

    private static double? Parse(string text) =>
        double.TryParse(text.Replace(',', '.'), NumberStyles.Float, CultureInfo.InvariantCulture, out double value)
        && double.IsFinite(value)
            ? value
            : null;

    private static InputException Refuse(string option, string text, string expected) =>
        new($"{option} cannot be '{text}'. Give {expected}.");
}
