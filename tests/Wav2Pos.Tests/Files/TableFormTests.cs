using Wav2Pos.Geometry;
using static System.FormattableString;
using static Wav2Pos.Tests.Files.WorkbookBytes;

namespace Wav2Pos.Tests.Files;

/// <summary>Microphones in JSON, XML and workbooks.</summary>
public sealed class TableFormTests : IDisposable
{
    private const string Table = "name,x,y,z\na,0.5,-1.25,2\nb,3,4.5,1.75";
    private static readonly Microphone[] Expected = [new("a", new(0.5, -1.25, 2)), new("b", new(3, 4.5, 1.75))];
    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Theory]
    [InlineData("""[{"name":"a","x":0.5,"y":-1.25,"z":2}, /* door */ {"Z":"1.75","y":4.5,"x":3,"name":"b"},]""")]
    [InlineData("""{"a":[0.5,-1.25,2],"b":{"x":3,"y":4.5,"z":1.75},"units":"m"}""")]
    [InlineData("""{"room":[6,5,3],"sources":[[1,1,1]],"mics":[["a",0.5,-1.25,2],["b",3,4.5,1.75]]}""")]
    [InlineData("""{"unit":"cm","array":[{"id":"a","position":[50,-125,200]},{"id":"b","pos":{"x":300,"y":450,"z":175}}]}""")]
    [InlineData("""{"name":["b","a"],"channel":[2,1],"x":[3,0.5],"y":[4.5,-1.25],"z":[1.75,2]}""")]
    [InlineData("""{"name":{"0":"a","1":"b"},"x":{"0":0.5,"1":3},"y":{"0":-1.25,"1":4.5},"z":{"0":2,"1":1.75}}""")]
    [InlineData("\n<?xml version='1.0'?><MicArray><pos Name='a' x='\t0.5' y='-1.25' z='2'/><!-- <pos x='1'/> -->"
        + "<pos Name='b' z='1.75' y='4.5' x='3'></pos></MicArray>")]
    [InlineData("```json\n{\"a\":[0.5,-1.25,2],\"b\":[3,4.5,1.75]}\n```\n")]
    public void Every_shape_gives_the_same_microphones(string text) => Assert.Equal(Expected, Load(text));

    [Fact]
    public void A_guessed_encoding_gets_a_warning()
    {
        List<string> warnings = [];
        File.WriteAllBytes(folder["m.json"], [.. "{\"K"u8, 0xFC, .. "che\":[1,2,3]}"u8]);

        Assert.Equal("Küche", MicrophoneArray.Load(folder["m.json"], warn: warnings.Add)[0].Name);
        Assert.Contains("Windows-1252", Assert.Single(warnings));
    }

    [Fact]
    public void Any_positions_come_back_from_every_form()
    {
        for (int seed = 0; seed < 20; seed++)
        {
            var random = new Random(seed);
            double Draw() => (random.NextDouble() - 0.5) * Math.Pow(10, random.Next(-6, 2));
            Point3[] points = [.. Enumerable.Range(0, random.Next(4, 65)).Select(i => new Point3(0.1 * i, Draw(), Draw()))];
            string Join(string separator, Func<Point3, FormattableString> one) =>
                string.Join(separator, points.Select(at => Invariant(one(at))));
            MicrophoneArray[] forms =
            [
                Load($"[{Join(",", at => $"{{\"x\":{at.X},\"y\":{at.Y},\"z\":{at.Z}}}")}]"),
                Load($"[{Join(",", at => $"[{at.X},{at.Y},{at.Z}]")}]"),
                Load($"[[{Join(",", at => $"{at.X}")}],[{Join(",", at => $"{at.Y}")}],[{Join(",", at => $"{at.Z}")}]]"),
                Load($"<MicArray>{Join("\n", at => $"<pos x='{at.X}' y='{at.Y}' z='{at.Z}'/>")}</MicArray>"),
                Load(Encode(("Sheet1", Sheet($"x,y,z\n{Join("\n", at => $"{at.X},{at.Y},{at.Z}")}")))),
            ];

            Assert.All(forms, form => Assert.Equal(points, form.Select(microphone => microphone.Position!.Value)));
        }
    }

    [Theory]
    [InlineData("""[{"name":"a","x":null,"y":null,"z":null},{"name":"b","x":1,"y":2,"z":3}]""")]
    [InlineData("""[{"x":null,"y":null,"z":null},{"x":1,"y":2,"z":3}]""")]
    [InlineData("""[null,{"x":1,"y":2,"z":3}]""")]
    [InlineData("""{"a":null,"b":[1,2,3]}""")]
    [InlineData("""{"a":{"position":null},"b":{"position":[1,2,3]}}""")]
    [InlineData("[[null,null,null],[1,2,3]]")]
    [InlineData("[null,[1,2,3]]")]
    [InlineData("<a><pos/><pos x='1' y='2' z='3'/></a>")]
    public void An_unknown_position_keeps_its_row(string text) =>
        Assert.Equal([null, new Point3(1, 2, 3)], Load(text).Select(microphone => microphone.Position));

    [Theory]
    [InlineData("[{\"x\":1,\n\"y\":}]", "line 2: this is not valid JSON")]
    [InlineData("""[{"x":1,"y":2,"z":3},{"x":true,"y":2,"z":3}]""", "entry 2: x is 'true'")]
    [InlineData("""[{"x":1,"y":2,"z":3,"x":4}]""", "twice")]
    [InlineData("""[{"name":"a","position":[1,2,3,4]},{"name":"b","position":[1,2,3]}]""", "entry 1")]
    [InlineData("""{"a":[1,2,3],"b":[1,2,3,4],"c":[4,5,6]}""", "entry 2")]
    [InlineData("[[1,2,3],[7],[4,5,6]]", "entry 2")]
    [InlineData("""{"left":[[1,2,3]],"right":[[4,5,6]]}""", "unclear")]
    [InlineData("""{"x":[1,2],"y":[1],"z":[1,2]}""", "one length")]
    [InlineData("""{"units":"yards","a":[1,2,3]}""", "the unit of x")]
    [InlineData("<a>\n<pos x='1' y='2' z='3'/>\n<pos x='1' y='b' z='3'/></a>", "line 3: y is 'b'")]
    [InlineData("<a><pos x='1' y='2' z='3'/>", "not valid XML")]
    [InlineData("<!DOCTYPE a [<!ENTITY e '1'>]><a><pos x='&e;' y='2' z='3'/></a>", "DOCTYPE")]
    [InlineData("<html><body/></html>", "no entries")]
    public void A_file_that_cannot_be_trusted_is_refused(string text, string cause) =>
        Refusal.Says(() => Load(text), "mics", cause);

    [Fact]
    public void The_microphones_are_found_among_sheets_titles_and_margins()
    {
        string padded = $"\n,Room 2\n\n,{Table.Replace("\n", "\n,")}\n,# spare\n,Total,3.5,3.25,3.75";

        Assert.Equal(Expected, Load(Encode(("Notes", Sheet("Measured by tape")), ("Sheet2", Sheet(padded)))));
        Assert.Equal(Expected, Load(Encode(("Sources", Sheet("x,y,z\n1,1,1")), ("Mics", Sheet(Table)))));
        Refusal.Says(() => Load(Encode(("Monday", Sheet(Table)), ("Friday", Sheet(Table)))), "'Monday' and 'Friday'");
        Refusal.Says(() => Load(Encode(("a", Sheet($"{Table}\nc,#REF!,#REF!,#REF!")))), "row 4: x is '#REF!'");
    }

    [Fact]
    public void Input_past_the_limits_is_refused()
    {
        static string Repeat(string text, int count) => string.Concat(Enumerable.Repeat(text, count));
        static byte[] With(string old, string text) => Encode(("a", Sheet(Table).Replace(old, text)));

        Refusal.Says(() => Load(Repeat("{\"a\":", 33) + "1" + Repeat("}", 33)), "deeper than 32");
        Refusal.Says(() => Load(Repeat("<a>", 40) + Repeat("</a>", 40)), "deeper than 32");
        Refusal.Says(() => Load($"[{Repeat("{\"x\":1,\"y\":1},", 1001)}]"), "over 1000 entries");
        Refusal.Says(() => Load(With("<sheetData>", $"<sheetData>{new string(' ', 17 << 20)}")), "unpacks to over 16 MB");
        Refusal.Says(() => Load(With("<worksheet", "<!DOCTYPE a [<!ENTITY e '1'>]><worksheet")), "not an Excel workbook");
        Refusal.Says(() => Load(With("r=\"3\"", "r=\"2000000000\"")), "not an Excel workbook");
        Refusal.Says(() => Load(Encode(("a", Sheet(Table + Repeat("\nc,1,2,3", 1000))))), "over 1000 rows");
        Refusal.Says(() => Load(With("r=\"D3\"", "r=\"ZZZZZZ3\"")), "not an Excel workbook");
    }

    private MicrophoneArray Load(string text) => MicrophoneArray.Load(folder.Write("mics", text), warn: Assert.Fail);

    private MicrophoneArray Load(byte[] bytes)
    {
        File.WriteAllBytes(folder["mics.xlsx"], bytes);
        return MicrophoneArray.Load(folder["mics.xlsx"], warn: Assert.Fail);
    }
}
