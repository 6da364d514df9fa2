using System.Globalization;
using Wav2Pos.Evaluation;
using Wav2Pos.Files;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests;

/// <summary>A recording of the reference data, with its microphones, room and truth.</summary>
internal sealed class SharedTake(string relativePath)
{
    private static readonly LocationMethod Method = LocationMethod.General();

    private readonly string folder = Repository.Shared(relativePath);

    /// <summary>Of a source at rest.</summary>
    public Point3 Source => PointOf(File.ReadLines(Path.Combine(folder, "source.csv")).Last(), ',');

    public static IEnumerable<SharedTake> Matching(string parent, string pattern) =>
        Directory.GetDirectories(Repository.Shared(parent), pattern).Select(path => new SharedTake(path));

    public IReadOnlyList<TrackPoint> Locate(LocatorOptions options)
    {
        var room = new Box(default, PointOf(File.ReadAllText(Path.Combine(folder, "room.txt")), 'x'));
        var locator = new Locator(MicrophoneArray.Load(Path.Combine(folder, "mics.csv")), Method, options with { Bounds = room });
        return locator.Locate(Directory.GetFiles(folder, "audio.*").Single());
    }

    public TrackScore Score(LocatorOptions options) => new(Locate(options), TruthFile.Read(Path.Combine(folder, "truth.csv")));

    private static Point3 PointOf(string text, char separator)
    {
        double[] numbers = [.. text.Split(separator).Select(part => double.Parse(part, CultureInfo.InvariantCulture))];
        return new Point3(numbers[0], numbers[1], numbers[2]);
    }
}
