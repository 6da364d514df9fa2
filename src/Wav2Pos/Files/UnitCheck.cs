using Wav2Pos.Geometry;
using static System.FormattableString;

namespace Wav2Pos.Files;

/// <summary>Notices microphone positions in the wrong unit. Only their spread counts, since the origin may be anywhere.</summary>
internal static class UnitCheck
{
    private const double LargestArrayMetres = 101;
    private const double SmallestArrayMetres = 0.5;
    private const double TallestArrayMetres = 30;
    private const double ImpossiblySmallMetres = 0.02;

    /// <summary>For positions without a stated unit, where an array may well be kilometres across.</summary>
    public static void RunForField(string path, Point3[] positions, Action<string>? warn)
    {
        Point3 size = positions.Length < 2 ? default : Box.Around(positions).Size;
        double across = Math.Max(size.X, size.Y);

        // No land is as steep as a room is high.
        if (across > LargestArrayMetres / 2 && AreWhole(positions) && size.Z > Math.Max(TallestArrayMetres, 0.2 * across))
        {
            throw new InputException(Invariant($"{path}: the array would be {across:0} m across and {size.Z:0} m high, ")
                + "so the coordinates look like centimetres or millimetres. "
                + "Give --units cm or mm, or --units m if they are metres.");
        }

        if (across is > 0 and < ImpossiblySmallMetres)
        {
            throw new InputException(Invariant($"{path}: the microphones are only {1000 * across:0.#} mm across. ")
                + "If x and y are degrees, head the columns longitude and latitude.");
        }

        if (across > LargestArrayMetres && AreWhole(positions))
        {
            warn?.Invoke(Invariant($"{path}: the array is {across:0} m across. ")
                + "If that should be centimetres or millimetres, give --units cm or mm; if not, --units m.");
        }
    }

    /// <summary>Checks positions that were read in <paramref name="unit"/>, or as metres for want of one.</summary>
    public static void Run(string path, Point3[] positions, LengthUnit? unit, Action<string>? warn)
    {
        if (positions.Length < 2 || unit == LengthUnit.Metres)
        {
            return;
        }

        Point3 size = Box.Around(positions).Size;
        double across = Math.Max(size.X, Math.Max(size.Y, size.Z));
        if (unit is not null)
        {
            if (across is > 0 and < ImpossiblySmallMetres)
            {
                throw new InputException(Invariant($"{path}: ")
                    + Invariant($"in the stated unit the microphones are only {1000 * across:0.#} mm across. ")
                    + "If the coordinates are in metres, leave out --units and any unit in the header.");
            }

            return;
        }

        // From 50 to 100 across, it is either a flat field in metres or a desk in whole centimetres.
        bool couldBeCentimetres = across >= 100 * SmallestArrayMetres;
        if (across > LargestArrayMetres || (couldBeCentimetres && AreWhole(positions) && size.Z > TallestArrayMetres))
        {
            string cm = Invariant($"--units cm (making it {across / 100:0.##} m)");
            string mm = Invariant($"--units mm (making it {across / 1000:0.##} m)");
            (string guess, string fix) = across switch
            {
                < 1000 * SmallestArrayMetres => ("centimetres", cm),
                < 1500 => ("centimetres", $"{cm} or {mm}"),
                <= 100 * LargestArrayMetres => ("millimetres", $"{mm} or {cm}"),
                _ => ("millimetres", mm),
            };
            throw new InputException(Invariant($"{path}: the array would be {across:0} m across, ")
                + Invariant($"so the coordinates look like {guess}. ")
                + $"Give {fix}, or --units m if they are metres. For inches or feet, give --units in or ft.");
        }

        if (couldBeCentimetres)
        {
            warn?.Invoke(Invariant($"{path}: the array is {across:0} m across. ")
                + "If that should be centimetres, give --units cm; if not, --units m.");
        }
    }

    private static bool AreWhole(Point3[] positions) =>
        positions.All(at => double.IsInteger(at.X) && double.IsInteger(at.Y) && double.IsInteger(at.Z));
}
