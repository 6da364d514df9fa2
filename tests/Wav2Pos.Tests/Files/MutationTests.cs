using System.Text;
using Wav2Pos.Audio;
using Wav2Pos.Files;
using Wav2Pos.Geometry;
using Wav2Pos.Tests.Audio;

namespace Wav2Pos.Tests.Files;

/// <summary>Whatever is done to a file, a parser gives finite values or refuses it, and takes little memory either way.</summary>
public sealed class MutationTests : IDisposable
{
    // For a longer run than CI has time for, set this variable to the number of mutants of each file.
    private static readonly int Mutants =
        int.TryParse(Environment.GetEnvironmentVariable("WAV2POS_MUTANTS"), out int count) ? count : 600;

    private readonly TempFolder folder = new();

    public void Dispose() => folder.Dispose();

    [Fact]
    public void Wav()
    {
        float[][] tones = [ResamplerTests.Tone(100, 600), ResamplerTests.Tone(200, 600)];
        Survives(new WavBytes(Bits: 24).Encode(tones), bytes => ReadAudio(new MemoryStream(bytes)));
        var wide = new WavBytes(Bits: 32, IsFloat: true) { IsRf64 = true, IsExtensible = true };
        Survives(wide.Encode(tones), bytes => ReadAudio(new Trickle(bytes, 50)));
    }

    [Theory]
    [InlineData(false)]
    [InlineData(true)]
    public void Wav_with_tags_and_a_second_header(bool hasTagsAtEnd)
    {
        var tagged = new WavBytes { TrackNames = ["a", "b"], TimeReference = 5, HasTagsAtEnd = hasTagsAtEnd };
        byte[] once = tagged.Encode(new float[9], new float[9]);
        Survives([.. once, .. once], bytes => ReadAudio(hasTagsAtEnd ? new MemoryStream(bytes) : new Trickle(bytes, 50)));
    }

    [Theory]
    [InlineData("aiff")]
    [InlineData("aifc")]
    [InlineData("caf")]
    [InlineData("w64")]
    public void Other_containers(string container)
    {
        byte[] original = ContainerBytes.Encode(container, new WavBytes(Bits: 24), Noise.Channels(new Random(1), 2, 20));
        Survives(original, bytes => ReadAudio(new MemoryStream(bytes)));
        Survives(original, bytes => ReadAudio(new Trickle(bytes, 9)));
    }

    [Fact]
    public void Flac()
    {
        Survives(FlacTests.Fixture(16, 2), bytes => ReadAudio(new MemoryStream(bytes)));
        Survives(FlacTests.Fixture(32, 2), bytes => ReadAudio(new Trickle(bytes, 500)));
    }

    [Theory]
    [InlineData("Title\nname,x (m),y,z\n\"a, b\",1.5,2,3 # c\nd,,,\ne,4,5,6\n")]
    [InlineData("m 1 1,5 2 3\nm 2 4 5 6\n")]
    [InlineData("a;;;\nb = [1; 2,5; 3]\n")]
    [InlineData("ch,x (ft),y,z,unit\n2,1,2,3,ft\n1,4,5,6,ft\n")]
    [InlineData("""{"units":"cm","mics":[{"name":"a\u00e9","pos":[1,2,3]},{"x":40,"y":5,"z":6},null]}""")]
    [InlineData("""{"name":["a","b"],"x":[1,2],"y":{"0":3,"1":4},"z":[5,6]}""")]
    [InlineData("[[1,2,3,4],[5,6,7,8],[9,0,1,2]]")]
    [InlineData("""<?xml version="1.0"?><MicArray><pos Name="a" x="1" y="2" z="3"/><pos x="4" y="5" z="6"/></MicArray>""")]
    public void Microphones(string text) => Survives(Encoding.UTF8.GetBytes(text), ReadMicrophones);

    [Fact]
    public void Workbook()
    {
        // A change to the archive mostly fails its checksum, so the XML inside is changed too.
        string sheet = WorkbookBytes.Sheet("name,x,y,z\na,1,2,3\nb,4,5,6");
        Survives(WorkbookBytes.Encode(("mics", sheet)), ReadMicrophones);
        Survives(
            Encoding.UTF8.GetBytes(sheet), xml => ReadMicrophones(WorkbookBytes.Encode(("mics", Encoding.UTF8.GetString(xml)))));
    }

    [Theory]
    [InlineData("time,source,x,y,z,confidence\n0.1,1,1.5,2,3,0.5\n0.2,2,1,2,3,1\n")]
    [InlineData("""{"time":0.1,"source":1,"x":1.5,"y":2,"z":3,"confidence":0.5}""")]
    public void Tracks(string text) => Survives(Encoding.UTF8.GetBytes(text), bytes => TrackFile.Read(Save(bytes))
        .All(at => at is { Position.IsFinite: true, Source: >= 1, Confidence: >= 0 and <= 1 }
            && double.IsFinite(at.TimeSeconds)));

    [Fact]
    public void Truth() => Survives([.. "0.1\t1\t1.5\t2\t3\t0\n0.2\t2\t1\t2\t3\t1\n"u8], bytes =>
        TruthFile.Read(Save(bytes))
            .All(at => at is { Position.IsFinite: true, Source: >= 1 } && double.IsFinite(at.TimeSeconds)));

    private static bool ReadAudio(Stream stream)
    {
        using var recording = Recording.FromStream(stream);
        return recording.ReadToEnd().All(channel => channel.All(float.IsFinite));
    }

    private static void Survives(byte[] original, Func<byte[], bool> readsSanely)
    {
        Assert.True(readsSanely(original));
        int refused = 0;
        for (int seed = 0; seed < Mutants; seed++)
        {
            byte[] mutant = Mutate(original, new Random(seed));
            long allocated = GC.GetAllocatedBytesForCurrentThread();
            Exception? failure = Record.Exception(() => Assert.True(readsSanely(mutant)));
            Assert.True(failure is null or InputException, $"Seed {seed}: {failure}");
            Assert.True(GC.GetAllocatedBytesForCurrentThread() - allocated < 20 << 20, $"Seed {seed} takes too much memory.");
            refused += failure is null ? 0 : 1;
        }

        Assert.InRange(refused, 1, Mutants - 1);
    }

    private static byte[] Mutate(byte[] original, Random random)
    {
        ReadOnlySpan<byte> telling = [.. ",;\t \n\"#[(=.-e09xyz"u8, 0, 0x7F, 0x80, 0xFF];
        List<byte> bytes = [.. original];
        for (int edits = random.Next(1, 4); edits > 0 && bytes.Count > 0; edits--)
        {
            // Half of the edits go to the start, where the headers are.
            int at = random.Next(random.Next(2) == 0 ? bytes.Count : Math.Min(bytes.Count, 100));
            int kind = random.Next(5), length = Math.Min(random.Next(1, 9), bytes.Count - at);
            byte[] added = kind switch
            {
                0 => [(byte)random.Next(256)],
                1 or 2 => [telling[random.Next(telling.Length)]],
                _ => [],
            };
            bytes.RemoveRange(at, kind switch { 0 or 1 => 1, 2 => 0, 3 => length, _ => bytes.Count - at });
            bytes.InsertRange(at, added);
        }

        return [.. bytes];
    }

    private bool ReadMicrophones(byte[] bytes) =>
        MicrophoneArray.Load(Save(bytes)).All(microphone => microphone.Position?.IsFinite != false);

    private string Save(byte[] bytes)
    {
        File.Delete(folder["table"]);
        File.WriteAllBytes(folder["table"], bytes);
        return folder["table"];
    }
}
