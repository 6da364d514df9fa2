using System.Text.Json;
using Wav2Pos.Events;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Events;

public sealed class StationTableTests : IDisposable
{
    private readonly TempFolder temp = new();
    private readonly List<string> warnings = [];

    [Theory]
    [InlineData(53.5, -112.9, 12, 373974.9687, 5929573.7364)]
    [InlineData(-33.9, 151.2, 56, 333568.9410, 6247473.3368)]
    public void Degrees_and_the_grid_agree_with_PROJ(double latitude, double longitude, int number, double east, double north)
    {
        var zone = UtmZone.At(latitude, longitude);

        Assert.Equal(new UtmZone(number, latitude > 0), zone);
        Assert.InRange(zone.ToGrid(latitude, longitude).DistanceTo(new Point3(east, north, 0)), 0, 0.002);
        Assert.Equal(latitude, zone.ToDegrees(new Point3(east, north, 0)).Latitude, tolerance: 2e-8);
        Assert.Equal(longitude, zone.ToDegrees(new Point3(east, north, 0)).Longitude, tolerance: 2e-8);
    }

    [Theory]
    [InlineData("Station,Zone,Easting,Northing,Elevation\nA,56H,333568.94,6247473.34,20")]
    [InlineData("Zone;Station;Easting (m);Northing (m);Height;Elevation\n56 south;A;333568,94;6247473,34;1,5;20")]
    [InlineData("Station,Zone,Northing,Easting,Elevation\nA,56H,6247473.34,333568.94,20")]
    [InlineData("name,Latitude (°),Longitude (°),alt\nA,-33.9,151.2,20")]
    [InlineData("name,x,y,z,lat,lon\nA,333568.94,6247473.34,20,-33.9,151.2")]
    public void A_geographic_table_gives_sounds_a_place_on_Earth(string text)
    {
        MicrophoneArray stations = Load(text);
        var sound = new SoundEvent { Position = stations[0].Position!.Value, Label = "=1+1, \"a\"" };

        Assert.Equal("A", stations[0].Name);
        Assert.InRange(sound.Position.DistanceTo(new Point3(333568.94, 6247473.34, 20)), 0, 0.01);
        Assert.Matches(@"label,latitude,longitude\n.*,""'=1\+1, """"a"""""",-33\.(9000|8999)\d+,151\.(2000|1999)",
            Write(stations, EventFormat.Csv, sound));
        JsonElement feature =
            JsonDocument.Parse(Write(stations, EventFormat.GeoJson, sound, sound)).RootElement.GetProperty("features")[1];
        double[] point =
            [.. feature.GetProperty("geometry").GetProperty("coordinates").EnumerateArray().Select(one => one.GetDouble())];
        Assert.Equal([151.2, -33.9, 20], point, (a, b) => Math.Abs(a - b) < 1e-6);
        Assert.Equal(sound.Label, feature.GetProperty("properties").GetProperty("label").GetString());
        Assert.Empty(warnings);
    }

    [Fact]
    public void Local_coordinates_are_not_passed_off_as_degrees()
    {
        MicrophoneArray stations = Load("name,x,y,z,uncertainty\na,0,0,0,3\nb,1200.5,0,9,3");

        JsonElement empty = JsonDocument.Parse(Write(stations, EventFormat.GeoJson)).RootElement;

        Assert.Equal((false, 3), (stations.IsGeographic, stations.StatedUncertaintyMetres));
        Assert.StartsWith("LOCAL_CS", empty.GetProperty("crs").GetProperty("properties").GetProperty("name").GetString());
        Assert.Equal("time,duration,x,y,z,uncertainty,microphones,residual,label\n", Write(stations, EventFormat.Csv));
    }

    [Fact]
    public void A_zone_without_a_hemisphere_is_north_with_a_warning()
    {
        Assert.Equal(new UtmZone(12, true), Load("Station,Zone,Easting,Northing,Elevation\nA,12,371296,5934638,738").Zone);
        Assert.Contains("north of the equator", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("name,lat,lon,z\nA,151.2,-33.9,0", "decimal degrees")]
    [InlineData("name,x,y,z\na,151.2001,-33.9,0\nb,151.2009,-33.9005,0", "longitude and latitude")]
    [InlineData("name,x,y,z\na,10,20,30\nb,550,380,240", "--units cm")]
    [InlineData("name,zone,easting,northing,z\na,12N,700000,5900000,0\nb,13N,300000,5900000,0", "several UTM zones")]
    public void A_table_that_could_be_misread_is_refused(string text, string fix) => Refusal.Says(() => Load(text), fix);

    public void Dispose() => temp.Dispose();

    private static string Write(MicrophoneArray stations, EventFormat format, params SoundEvent[] sounds)
    {
        using var text = new StringWriter();
        EventFile.Write(text, sounds, stations, format);
        return text.ToString();
    }

    private MicrophoneArray Load(string text) =>
        MicrophoneArray.LoadStations(temp.Write("stations.csv", text), warn: warnings.Add);
}
