using System.Globalization;
using System.Text;
using Wav2Pos.Geometry;

namespace Wav2Pos.Tests.Files;

public sealed class MicrophoneFileTests : IDisposable
{
    private static readonly Point3?[] Positions = [new(0.5, -1.25, 2), new(3, 4.5, 1.75)];
    private readonly TempFolder folder = new();
    private readonly List<string> warnings = [];

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("name,x,y,z\na,0.5,-1.25,2\nb,3,4.5,1.75\n")]
    [InlineData("name;x;y;z\r\na;0,5;-1,25;2\r\nb;3;4,5;1,75")]
    [InlineData("name\tx\ty\tz\ra\t\t0,5\t-1,25\t2\rb\t3\t4,5\t1,75\r")]
    [InlineData("name  x    y     z\n a   0.5 -1.25\t2\n b   3    4.5   1.75  ")]
    [InlineData("\"name\",\"x\",\"y\",\"z\"\n\"a\",\"0,5\",\"-1,25\",2\n\"b\",3,\"4,5\",\"1,75\"")]
    [InlineData("Z, Name, Y, X, note\n2, a, \u22121.25, 5e-1, \"two\nlines\"\n1.75, b, +4.5, 3,")]
    [InlineData("sep=;\nRoom 2, 3 May 2024;;;\n\nMikrofon;X;Y;Z\n;;;\na;0,5;-1,25;2\nb;3;4,5;1,75\nTotal;3,5;3,25;3,75")]
    [InlineData("# x and y from the door\na,0.5,-1.25,2 # high\n#c,1,1,1\n// spare\nb,3,4.5,1.75")]
    [InlineData("name,x (mm),y [cm],z_m\na,500,-125,2\nb,3000,450,1.75")]
    [InlineData("name x (mm) y (mm) z (mm)\na 500 -1250 2000\nb 3000 4500 1750")]
    [InlineData("name,Pos X,Pos Y,Pos Z\n,cm,cm,cm\na,50,-125,200\nb,300,450,175")]
    [InlineData("name;x;y;z in mm\na;500;-1.250,0;2.000,0\nb;3.000,0;4.500,0;1.750,0")]
    [InlineData("Measured on 3 5 2024 with a tape measure\na 0,5 -1,25 2\nb 3 4,5 1,75")]
    [InlineData("name z y x note\na 2 -1.25 0.5\nb 1.75 4.5 3 door")]
    [InlineData("# Microphone positions as x y z\na 0.5 -1.25 2\nb 3 4.5 1.75")]
    [InlineData("name,x,y,z\n,-,-,-\na,0.5,-1.25,2\nb,3,4.5,1.75")]
    [InlineData("0.5,-1.25,2,a\n3,4.5,1.75,b")]
    [InlineData("```csv\na = [0.5, -1.25, 2]\nb = [3, 4.5, 1.75];\n```")]
    public void Tables_as_people_write_them_give_the_same_microphones(string text)
    {
        Assert.Equal([new("a", Positions[0]), new Microphone("b", Positions[1])], Load(text));
        Assert.Empty(warnings);
    }

    [Theory]
    [InlineData("0.5,-1.25,2\n3,4.5,1.75", "mic2")]
    [InlineData("0,5 -1,25 2\n3 4,5 1,75", "mic2")]
    [InlineData("# z y x\n2 -1.25 0.5\n1.75 4.5 3", "mic2")]
    [InlineData(",x,y,z\n0,0.5,-1.25,2\n1,3,4.5,1.75", "mic2")]
    [InlineData("1\t0.5\t-1.25\t2\n2\t3\t4.5\t1.75", "2")]
    [InlineData("Mic 1 0.5 -1.25 2\nMic 2 3 4.5 1.75", "Mic 2")]
    [InlineData("name x y z\ndoor 0.5 -1.25 2\nfront left 3 4.5 1.75", "front left")]
    [InlineData("Mic #1,0.5,-1.25,2\nMic #2,3,4.5,1.75", "Mic #2")]
    public void Names_are_optional_and_may_hold_spaces_and_numbers(string text, string secondName)
    {
        MicrophoneArray microphones = Load(text);

        Assert.Equal(Positions, microphones.Select(microphone => microphone.Position));
        Assert.Equal(secondName, microphones[1].Name);
    }

    [Theory]
    [InlineData(65001, true)]
    [InlineData(65001, false)]
    [InlineData(1200, true)]
    [InlineData(1200, false)]
    [InlineData(1201, true)]
    [InlineData(1201, false)]
    [InlineData(12000, true)]
    [InlineData(1252, false)]
    public void Every_encoding_gives_the_same_name(int codePage, bool hasMark)
    {
        Encoding encoding = CodePagesEncodingProvider.Instance.GetEncoding(codePage) ?? Encoding.GetEncoding(codePage);
        File.WriteAllBytes(folder["m.csv"], encoding.GetBytes($"{(hasMark ? "\uFEFF" : "")}x,y,z,name\r\n1,2,3,Küche €"));

        Assert.Equal([new Microphone("Küche €", new(1, 2, 3))], MicrophoneArray.Load(folder["m.csv"], warn: warnings.Add));
        Assert.Equal(codePage == 1252 ? 1 : 0, warnings.Count);
    }

    [Theory]
    [InlineData("name,x,y,z\nm1,,,\nm2,1,2,3")]
    [InlineData("door,,,\nm2,1,2,3")]
    [InlineData("m1\nm2 1 2 3")]
    [InlineData("NaN NaN NaN\n1 2 3")]
    public void Empty_coordinates_mean_unknown(string text) =>
        Assert.Equal([null, new Point3(1, 2, 3)], Load(text).Select(microphone => microphone.Position));

    [Theory]
    [InlineData("name,x,y\na,50,100")]
    [InlineData("50;100")]
    public void A_height_in_metres_completes_x_and_y(string text)
    {
        Assert.Equal(new Point3(0.5, 1, 1.2), Load(text, LengthUnit.Centimetres, height: 1.2)[0].Position);
        Refusal.Says(() => Load(text), "m.csv", "--height");
    }

    [Fact]
    public void The_published_LuViRA_list_is_read_as_it_is()
    {
        string path = Repository.Shared("real/luvira-microphones.txt");
        var microphones = MicrophoneArray.Load(path, LengthUnit.Millimetres, warn: warnings.Add);

        Assert.Equal(
            (11, "mic11", "(-2.924, 0.718, 0.147)"), (microphones.Count, microphones[10].Name, $"{microphones[10].Position}"));
        Assert.Empty(warnings);
        Refusal.Says(() => MicrophoneArray.Load(path), "millimetres", "--units mm");
    }

    [Theory]
    [InlineData("", "no rows")]
    [InlineData("name,x,y,z", "no microphones")]
    [InlineData("PK\u0003\u0004", "save it as CSV")]
    [InlineData("a,1,2,3\nb,4,5,6\nc,1,2,3", "a and c have the same position")]
    [InlineData("name,x,y,z\na,1,,3", "line 2: a coordinate is missing")]
    [InlineData("a,1,2o,3o\nb,1,2,3", "line 1: y is '2o'")]
    [InlineData("x,y,z\n1,2,3\n#DIV/0!,2,3", "line 3: x is '#DIV/0!'")]
    [InlineData("x,y,z\n1,2,1e999", "not a number")]
    [InlineData("name,x,y,z\na,1,5,2,5,3,5", "semicolons")]
    [InlineData("a,1,5,2,5,3,5", "semicolons")]
    [InlineData("1,0.5,2\n2,3,1\n3,1,1\n4,2,5", "Add a header")]
    [InlineData("x;y;z\n1.5;2,250;3", "decimal mark")]
    [InlineData("x (mm);y;z\n1.500;300;2.250", "thousands separator")]
    [InlineData("x (yd),y (yd),z (yd)\n1,2,3", "m, cm or mm")]
    [InlineData("channel,x,y,z\n1,1,2,3\n3,2,2,3\n3,3,2,3", "line 4: channel 3 is given twice")]
    [InlineData("channel,x,y,z\n1,1,2,3\n1.5,2,2,3", "line 3: the channel is '1.5'")]
    [InlineData("x,y,z,unit\n1,2,3,m\n4,5,6,ft", "one unit")]
    [InlineData("x,y,z,x\n1,2,3,4", "several columns")]
    [InlineData("0,0,120\n600,400,180", "Give --units cm (making it 6 m)")]
    [InlineData("0,0,1200\n6000,4000,1800", "Give --units mm (making it 6 m)")]
    [InlineData("0,0,75\n80,60,120", "--units cm")]
    [InlineData("x (mm),y,z\n0,0,1\n6,4,2", "only 6 mm across")]
    public void A_table_that_cannot_be_trusted_is_refused(string text, string cause) =>
        Refusal.Says(() => Load(text), "m.csv", cause);

    [Fact]
    public void Large_arrays_and_far_origins_are_believed()
    {
        Assert.Equal(2, Load("500000,6200000,80\n500006,6200004,82").Count);
        Assert.Equal(2, Load("0,0,1\n600,400,2", LengthUnit.Metres).Count);
        Assert.Empty(warnings);
        Assert.Equal(2, Load("0,0,1\n100,100,2").Count);
        Assert.Contains("--units cm", Assert.Single(warnings));
    }

    [Fact]
    public void An_assumed_order_gets_a_warning()
    {
        Assert.Equal(new Point3(1, 2, 3), Load("name,east,north,up\na,1,2,3")[0].Position);
        Assert.Contains("taken as name, x, y, z", Assert.Single(warnings));
    }

    [Theory]
    [InlineData("name,Easting,Northing,Elevation\na,1,2,3", null, null)]
    [InlineData("name,Northing,Easting,Elevation\na,1,2,3", null, "northing as x, easting as y, elevation as z")]
    [InlineData("name,Northing,Easting\na,1,2", 3.0, "northing as x, easting as y.")]
    [InlineData("name,Easting,Northing,Up,Note\na,1,2,3,door", 1.5, "up as z")]
    [InlineData("name,x,y,azimuth,elevation\na,1,2,90,45", 3.0, null)]
    public void The_headings_of_a_map_leave_the_order_that_version_0_1_read(string text, double? height, string? warning)
    {
        Assert.Equal(new Point3(1, 2, 3), Load(text, height: height)[0].Position);
        Assert.Equal(warning is null ? 0 : 1, warnings.Count);
        Assert.All(warnings, given => Assert.Contains(warning!, given));
    }

    [Theory]
    [InlineData("x (ft),y (ft),z (ft)\n10,5,1", null)]
    [InlineData("x in feet,y in feet,z_foot\n10,5,1", null)]
    [InlineData("x_in,y [inches],z (ft)\n120,60,1", null)]
    [InlineData("x,y,z\nin,in,in\n120,60,12", null)]
    [InlineData("x,y,z,unit\n10,5,1,ft", null)]
    [InlineData("x,y,z,unit\n10,5,1,A", LengthUnit.Feet)]
    [InlineData("120 60 12", LengthUnit.Inches)]
    public void Feet_and_inches_become_metres(string text, LengthUnit? units) =>
        Assert.Equal(0, Load(text, units)[0].Position!.Value.DistanceTo(new Point3(3.048, 1.524, 0.3048)), 1e-12);

    [Theory]
    [InlineData("3,1,2,4", "b,c,a,d")]
    [InlineData("10,9,0,11", "c,b,a,d")]
    [InlineData("Ch 2,Ch 1,ch3,4.0", "b,a,c,d")]
    [InlineData("L,R,C,S", "a,b,c,d")]
    [InlineData("1,1,1,1", "a,b,c,d")]
    [InlineData("1,2,1,2", "a,b,c,d")]
    public void A_channel_column_decides_the_order(string channels, string names)
    {
        IEnumerable<string> rows = channels.Split(',').Select((channel, i) => $"{"abcd"[i]},{i},0,0,{channel}\n");

        Assert.Equal(names.Split(','), Load($"name,x,y,z,Channel\n{string.Concat(rows)}").Select(one => one.Name));
    }

    [Fact]
    public void Conflicts_and_input_past_the_limits_are_refused()
    {
        Refusal.Says(() => Load("x (cm),y,z\n1,2,3", LengthUnit.Millimetres), "another unit");
        Refusal.Says(() => Load(string.Concat(Enumerable.Range(0, 65).Select(i => $"{i}.5,0,0\n"))), "more than 64");
        Refusal.Says(() => Load(new string('\n', 1_100_000)), "over 1 MB");
        Refusal.Says(() => Load(new string('1', 20_000)), "limit for a row");
        Refusal.Says(() => MicrophoneArray.Load(folder.Path), "is a folder");
        Refusal.Says(() => _ = new MicrophoneArray([new Point3(0, double.NaN, 0)]), "mic1", "not finite");
    }

    [Fact]
    public void What_is_saved_is_loaded_in_any_locale_and_is_no_formula()
    {
        string[] names = ["=1+1", "a, \"b\"; c", "#1", "'-x", "Total", "m = [1, 2, 3]"];
        var microphones =
            new MicrophoneArray(names.Select((name, i) => new Microphone(name, i == 2 ? null : new Point3(i, -0.5, 1.0625))));
        CultureInfo usual = CultureInfo.CurrentCulture;
        var odd = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        odd.NumberFormat = new NumberFormatInfo { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "~" };
        try
        {
            CultureInfo.CurrentCulture = odd;
            microphones.Save(folder["m.csv"], [0.02, null, null, null, null, null]);
            Assert.Equal(microphones, MicrophoneArray.Load(folder["m.csv"]));
        }
        finally
        {
            CultureInfo.CurrentCulture = usual;
        }

        Assert.StartsWith("name,x,y,z,uncertainty\n'=1+1,0.0000,-0.5000,1.0625,0.0200\n", File.ReadAllText(folder["m.csv"]));
    }

    private MicrophoneArray Load(string text, LengthUnit? units = null, double? height = null) =>
        MicrophoneArray.Load(folder.Write("m.csv", text), units, height, warnings.Add);
}
