using System.Text;
using Wav2Pos.Audio;
using Wav2Pos.Files;
using Wav2Pos.Geometry;
using Wav2Pos.Tests.Audio;

namespace Wav2Pos.Tests.Files;

/// <summary>Whatever is done to a file, a parser gives finite values or refuses it, and takes little memory either way.</summary>
public sealed class MutationTests : IDisposable
{
    private const int Mutants = 600;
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
    public void Microphones(string text) => Survives(Encoding.UTF8.GetBytes(text), bytes =>
        MicrophoneArray.Load(Save(bytes)).All(microphone => microphone.Position?.IsFinite != false));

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

    private string Save(byte[] bytes)
    {
        File.Delete(folder["table"]);
        File.WriteAllBytes(folder["table"], bytes);
        return folder["table"];
    }
}
