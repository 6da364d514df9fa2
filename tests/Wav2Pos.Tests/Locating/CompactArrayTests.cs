using Wav2Pos.Calibration;
using Wav2Pos.Evaluation;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Tests.Locating;

/// <summary>Arrays that the source is well outside of, in reverberant rooms.</summary>
public sealed class CompactArrayTests
{
    [Fact]
    public void Reverberation_does_not_bend_the_direction_from_a_small_board()
    {
        IEnumerable<Point3> ring = Enumerable.Range(0, 6)
            .Select(place => new Point3(0.046 * double.CosPi(place / 3.0), 0.046 * double.SinPi(place / 3.0), 0.4));

        IEnumerable<double> degrees = FromCentre(ring)
            .Select(way => double.RadiansToDegrees(Math.Atan2(way.Found.Cross(way.True).Length, way.Found.Dot(way.True))));

        Assert.InRange(degrees.Average(), 0, 6);
    }

    [Fact]
    public void The_track_is_not_drawn_towards_a_cube()
    {
        IEnumerable<Point3> cube = Enumerable.Range(0, 8)
            .Select(bits => new Point3(bits & 1, (bits >> 1) & 1, 3 + (bits >> 2)) * 0.29);

        IEnumerable<double> ratios = FromCentre(cube).Select(way => way.Found.Length / way.True.Length);

        Assert.InRange(ratios.Average(), 0.9, 1.1);
    }

    /// <summary>For each instant of some scenes, the way from the array's centre to the row and to the source.</summary>
    private static IEnumerable<(Point3 Found, Point3 True)> FromCentre(IEnumerable<Point3> array) =>
        from seed in Enumerable.Range(1, 6)
        let settings = new SceneSettings { Seconds = 3, Microphones = new(array), RoomSideMetres = 5, PositionErrorMetres = 0 }
        let scene = Scenes.Make(settings, seed: seed)
        let centre = Tally.Mean(scene.TruePositions)
        from match in new TrackScore(scene.Locate(LocationMethod.General()), scene.Truth).Matches
        where match.Row is not null
        select (match.Row!.Value.Position - centre, match.Truth.Position - centre);
}
