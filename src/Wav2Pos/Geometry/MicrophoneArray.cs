using System.Collections;
using Wav2Pos.Files;

namespace Wav2Pos.Geometry;

/// <summary>The microphones of a recording, in the order of its channels.</summary>
public sealed class MicrophoneArray : IReadOnlyList<Microphone>
{
    /// <summary>The most microphones that an array may have.</summary>
    internal const int MaxCount = 64;

    private const string Unsaved = "the microphone array";
    private const double SamePlaceMetres = 0.0005;

    // Leaves room for map coordinates, at which a double still resolves nanometres.
    private const double MaxCoordinateMetres = 1e8;

    private readonly Microphone[] microphones;

    /// <summary>
    /// Throws <see cref="InputException"/> for no or too many microphones, and for repeated or impossible positions.
    /// </summary>
    public MicrophoneArray(IEnumerable<Microphone> microphones)
        : this(microphones, Unsaved)
    {
    }

    /// <summary>Names the microphones mic1, mic2 and so on. Positions are in metres.</summary>
    public MicrophoneArray(IEnumerable<Point3> positions)
        : this(positions.Select((position, index) => new Microphone(DefaultName(index), position)), Unsaved)
    {
    }

    internal MicrophoneArray(IEnumerable<Microphone> microphones, string origin)
    {
        (this.microphones, Origin) = ([.. microphones.Take(MaxCount + 1)], origin);
        if (Count is 0 or > MaxCount)
        {
            throw new InputException(Count == 0
                ? $"{origin} has no microphones. Give a row of name,x,y,z for each."
                : $"{origin} has more than {MaxCount} microphones, the limit. Keep those that are spread widest.");
        }

        foreach ((int index, Microphone microphone) in this.microphones.Index())
        {
            if (microphone.Position is not Point3 position)
            {
                continue;
            }

            if (!(position.Length <= MaxCoordinateMetres))
            {
                throw new InputException(
                    $"{origin}: the position of {microphone.Name} is not finite, or not on Earth. Correct it.");
            }

            if (this.Take(index).FirstOrDefault(other => other.Position?.DistanceTo(position) < SamePlaceMetres) is { } twin)
            {
                throw new InputException($"{origin}: {twin.Name} and {microphone.Name} have the same position, {position} m. "
                    + "Correct the duplicate, or leave its coordinates empty if they are unknown.");
            }
        }
    }

    /// <inheritdoc/>
    public int Count => microphones.Length;

    /// <summary>Whether its coordinates are in a known UTM zone, so that positions have a latitude and a longitude.</summary>
    public bool IsGeographic => Zone is not null;

    /// <summary>The zone that x and y are the easting and northing of, if that is known.</summary>
    internal UtmZone? Zone { get; init; }

    /// <summary>The RMS of the table's column "uncertainty", or 0 without one.</summary>
    internal double StatedUncertaintyMetres { get; init; }

    /// <summary>What messages call the array: the path of its file, if it has one.</summary>
    internal string Origin { get; }

    /// <summary>False where the names were made up for a table without any, and so say nothing about files.</summary>
    internal bool HasNames { get; init; } = true;

    /// <summary>The table's channel numbers as they were written, if it has any. The microphones are sorted by them.</summary>
    internal IReadOnlyList<int>? ChannelColumn { get; init; }

    /// <inheritdoc/>
    public Microphone this[int index] => microphones[index];

    /// <summary>
    /// Reads a table of name, x, y and z, as people save or type it: text, JSON, Acoular's XML or an .xlsx workbook. Empty
    /// coordinates mean an unknown position, and a column "channel" sorts the rows.
    /// </summary>
    /// <param name="path">The table.</param>
    /// <param name="units">For a table whose header states none. If null, metres, unless the numbers look like cm or mm.</param>
    /// <param name="height">The z of every microphone in metres, for a table with only x and y.</param>
    /// <param name="warn">Told about what had to be assumed.</param>
    public static MicrophoneArray Load(
        string path, LengthUnit? units = null, double? height = null, Action<string>? warn = null) =>
        MicrophoneFile.Read(path, units, height, warn);

    /// <summary>
    /// Reads a table as <see cref="Load"/> does, but of an array that may be kilometres across. Its columns may also be easting,
    /// northing and zone, or latitude and longitude, with an elevation.
    /// </summary>
    /// <inheritdoc cref="Load" path="/param"/>
    public static MicrophoneArray LoadStations(
        string path, LengthUnit? units = null, double? height = null, Action<string>? warn = null) =>
        MicrophoneFile.Read(path, units, height, warn, isField: true);

    /// <summary>
    /// Writes name,x,y,z in metres, with a column "uncertainty" if there is a value or null for each microphone.
    /// </summary>
    public void Save(string path, IReadOnlyList<double?>? uncertaintyMetres = null)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(uncertaintyMetres?.Count ?? Count, Count, nameof(uncertaintyMetres));
        MicrophoneFile.Write(path, this, uncertaintyMetres);
    }

    /// <summary>
    /// Throws <see cref="InputException"/> if a microphone is outside the room by more than a measuring error of 10 cm.
    /// </summary>
    public void RequireInside(Box room)
    {
        Box allowed = room.Grow(0.1 + 1e-9);
        bool FitsAt(double scale) =>
            microphones.All(microphone => microphone.Position is not Point3 at || allowed.Contains(at * scale));
        if (microphones.FirstOrDefault(microphone => microphone.Position is Point3 at && !allowed.Contains(at)) is { } outsider)
        {
            double reach = microphones.Max(microphone => microphone.Position?.Length ?? 0);
            throw new InputException($"{Origin}: {outsider.Name} at {outsider.Position} m is outside the room, "
                + $"which runs from {room.Min} to {room.Max} m. "
                + (reach > 4 * room.Max.Length && FitsAt(0.01)
                    ? "If the coordinates are in centimetres, give --units cm."
                    : "Check its position and the order of the room's sizes, or use --bounds if the origin is not a corner.")
                + (reach > 1.5 * room.Max.Length && FitsAt(0.0254) ? " For feet or inches, give --units ft or in." : ""));
        }
    }

    /// <inheritdoc/>
    public IEnumerator<Microphone> GetEnumerator() => microphones.AsEnumerable().GetEnumerator();

    IEnumerator IEnumerable.GetEnumerator() => GetEnumerator();

    internal static string DefaultName(int index) => $"mic{index + 1}";
}
