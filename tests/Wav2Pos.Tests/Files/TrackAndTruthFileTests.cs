using Wav2Pos.Files;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Files;

public sealed class TrackAndTruthFileTests : IDisposable
{
    private static readonly TrackPoint[] Track = [new(0.064, 1, new(1.5, -2, 3), 0.875), new(0.128, 2, new(5000.0001, 0, 1), 1)];
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData(TrackFormat.Csv, "time,source,x,y,z,confidence\n0.0640,1,1.5000,-2.0000,3.0000,0.8750\n")]
    [InlineData(TrackFormat.JsonLines, """{"time":0.0640,"source":1,"x":1.5000,"y":-2.0000,"z":3.0000,"confidence":0.8750}""")]
    public void A_track_is_written_as_documented_and_read_back(TrackFormat format, string start)
    {
        TrackFile.Write(folder["t"], Track, format);
        TrackFile.Write(folder["none"], [], format);

        Assert.StartsWith(start, File.ReadAllText(folder["t"]));
        Assert.Equal(Track, TrackFile.Read(folder["t"]));
        Assert.Empty(TrackFile.Read(folder["none"]));
    }

    [Fact]
    public void Each_row_is_flushed_before_the_next_is_asked_for()
    {
        using var stream = new MemoryStream();
        using var writer = new StreamWriter(stream);
        var lines = new List<int>();

        TrackFile.Write(writer, Track.Select(point =>
        {
            lines.Add(stream.ToArray().Count(letter => letter == '\n'));
            return point;
        }));

        Assert.Equal([0, 2], lines);
    }

    [Fact]
    public void Truth_is_read_back()
    {
        TruthPoint[] truth = [new(0, 1, new(1, 2, 3), false), new(0.02, 2, new(-1, 2.5, 3), true)];
        TruthFile.Write(folder["t"], truth);

        Assert.Equal(truth, TruthFile.Read(folder["t"]));
    }

    [Theory]
    [InlineData("Take 1\nACTIVE;Z;Y;X;Source;Time\nTRUE;1;2;1,5;1;0,5\n1;1;2,5;1;1;1")]
    [InlineData("t (ms)\tx (mm)\ty (mm)\tz (mm)\n500\t1500\t2000\t1000\n750\tNaN\tNaN\tNaN\n800\t\t\t\n1000\t1000\t2500\t1000")]
    [InlineData("0.5 1.5 2 1\n1 1 2.5 1")]
    [InlineData("0.5,1,1.5,2,1\n1,1,1,2.5,1")]
    [InlineData("0.5,1,1.5,2,1,1\n1,1,1,2.5,1,1")]
    [InlineData("time,x,y\n0.5,1.5,2\ntime,x,y\n1,1,2.5")]
    public void Tables_as_people_write_them_give_the_same_points(string text)
    {
        Point3 first = new(1.5, 2, 1), second = new(1, 2.5, 1);

        Assert.Equal([new(0.5, 1, first, true), new(1, 1, second, true)], TruthFile.Read(folder.Write("t", text), height: 1));
        Assert.Equal([new(0.5, 1, first, 1), new(1, 1, second, 1)], TrackFile.Read(folder["t"], height: 1));
    }

    [Fact]
    public void The_headings_of_a_map_leave_the_order_that_version_0_1_read() => Assert.Equal(
        [new TruthPoint(0.5, 1, new(2, 3, 4), true)], TruthFile.Read(folder.Write("t", "Zeit,Northing,Easting,Z\n0.5,2,3,4")));

    [Fact]
    public void A_source_that_stands_still_needs_no_time() =>
        Assert.Equal([new TruthPoint(0, 1, new(1, 2, 3), true)], TruthFile.Read(folder.Write("t", "x,y,z\n1,2,3")));

    [Theory]
    [InlineData("x,y,z\n1,2,3\n4,5,6", "no time column")]
    [InlineData("time,x,y,z\n,1,2,3", "line 2: the time is missing")]
    [InlineData("time (min),x,y,z\n1,1,2,3", "s or ms")]
    [InlineData("time,source,x,y,z\n1,0,1,2,3", "from 1")]
    [InlineData("time,x,y,z,confidence\n1,1,2,3,87", "from 0 to 1")]
    [InlineData("0.5,1.5,2,1,1", "Add a header")]
    [InlineData("\n{\"time\":1}", "line 2")]
    public void A_track_that_cannot_be_trusted_is_refused(string text, string cause) =>
        Refusal.Says(() => TrackFile.Read(folder.Write("t.csv", text)), "t.csv", cause);
}
