using System.IO.Compression;
using System.Text;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Models;
using Wav2Pos.Neural.Models.PyTorch;

namespace Wav2Pos.Neural.Tests.Models;

public sealed class ModelImporterTests : TorchTest
{
    [Theory]
    [InlineData("\u0002", "K\u0000(K\u0002K\u0003t(K\u0003K\u0001t", new float[] { 0, 1, 2, 3, 4, 5 })]
    [InlineData("\u0002", "K\u0000(K\u0003K\u0002t(K\u0001K\u0003t", new float[] { 0, 3, 1, 4, 2, 5 })]
    [InlineData("\u0004", "K\u0004))", new float[] { 4 })]
    public void Reads_strided_views(string protocol, string view, float[] expected) =>
        Assert.Equal(expected, StateDict.Read(Archive(Pickle(view, protocol)))["w"].Floats);

    [Fact]
    public void Finds_weights_that_were_saved_beside_other_things()
    {
        string weights = Pickle("K\u0004))", name: "module.w")[2..^1];

        Assert.Equal(["w"], StateDict.Read(Archive($"}}({Text("epoch")}K\u0009{Text("model")}{weights}u.")).Keys);
    }

    [Theory]
    [InlineData("K\u0001(K\u0002K\u0003t(K\u0003K\u0001t", "reaches past its storage")]
    [InlineData("K\u0000(M\u00ff\u00ffM\u00ff\u0010t(K\u0000K\u0000t", "claims far more than it holds")]
    [InlineData("K\u0000(J\u00ff\u00ff\u00ff\u00fft(K\u0001t", "malformed")]
    [InlineData("K\u0000))", "lacks the authors' tensor")]
    public void Refuses_other_tensors(string view, string reason) => Assert.Contains(reason, Refusal(Archive(Pickle(view))));

    [Theory]
    [InlineData("cbuiltins\nprint\n(X\u0002\0\0\0hitR.", "asks for Python's 'builtins.print'")]
    [InlineData("\u008c\u0008builtins\u008c\u0005print\u0093)R.", "asks for Python's 'builtins.print'")]
    [InlineData("(ibuiltins\nprint\n.", "instruction 0x69")]
    [InlineData("X\u00ff\u00ff\u00ff\u007f", "malformed")]
    [InlineData("]q\0h\0a.", "other than named tensors")]
    public void Refuses_a_pickle_that_is_not_plain_weights(string pickle, string reason) =>
        Assert.Contains(reason, Refusal(Archive(pickle)));

    [Fact]
    public void A_mutated_pickle_or_archive_is_refused()
    {
        string pickle = Pickle("K\u0000(K\u0002K\u0003t(K\u0003K\u0001t");
        byte[] archive = Archive(pickle).ToArray();
        var random = new Random(2);
        for (int trial = 0; trial < 2000; trial++)
        {
            Refusal(Archive(Encoding.Latin1.GetString(Mutation.Of(Encoding.Latin1.GetBytes(pickle), random))));
            Refusal(new MemoryStream(Mutation.Of(archive, random)));
        }
    }

    [Fact]
    public void Notices_one_flipped_bit_in_the_weights()
    {
        byte[] bytes = File.ReadAllBytes(Repository.Shared("reference/ngcc-authors.pth"));
        bytes[bytes.Length / 3] ^= 1;

        Assert.Contains("does not match its checksum", Refusal(new MemoryStream(bytes)));
    }

    [Fact]
    public void Wav2pos_needs_its_normalisation_and_keeps_it()
    {
        using var folder = new TempFolder();
        string checkpoint = Repository.Shared("reference/wav2pos-small.pth"), model = folder.Write("model", "earlier");
        var options = new ImportOptions { PositionMean = new Point3(3.5, 4, 1), PositionDeviation = new Point3(1, 2, 0.25) };
        string Refused(ImportOptions bad) =>
            Assert.Throws<InputException>(() => ModelImporter.Import(checkpoint, model, bad)).Message;

        Assert.Contains("--mean", Refused(options with { PositionDeviation = null }));
        Assert.Contains("--heads", Refused(options with { Heads = 5 }));
        Assert.Equal("earlier", File.ReadAllText(model));

        Assert.StartsWith(
            "wav2pos of width 32 with 2 + 2 blocks, delays up to 314", ModelImporter.Import(checkpoint, model, options));
        Assert.Equal(new Point3(4.5, 6, 1.25), ModelFile.Load(model, "site").Normalisation.ToMetres(new Point3(1, 1, 1)));
    }

    private static string Refusal(Stream checkpoint) =>
        Assert.Throws<InputException>(() => ModelImporter.Convert(checkpoint, "model.pth", new ImportOptions())).Message;

    private static string Text(string text) => $"X{(char)text.Length}\0\0\0{text}";

    /// <summary>A state dict of one tensor, given the opcodes of its offset, shape and strides.</summary>
    private static string Pickle(string view, string protocol = "\u0002", string name = "w") =>
        $"\u0080{protocol}ccollections\nOrderedDict\n)Rq\0{Text(name)}ctorch._utils\n_rebuild_tensor_v2\n"
        + $"(({Text("storage")}ctorch\nFloatStorage\n{Text("0")}{Text("cpu")}K\u0006tQ{view}\u0089}}tRs.";

    private static MemoryStream Archive(string pickle)
    {
        var stream = new MemoryStream();
        using var archive = new ZipArchive(stream, ZipArchiveMode.Create, leaveOpen: true);
        Add("archive/data.pkl", Encoding.Latin1.GetBytes(pickle));
        Add("archive/data/0", [.. Enumerable.Range(0, 6).SelectMany(value => BitConverter.GetBytes((float)value))]);
        return stream;

        void Add(string name, byte[] content)
        {
            using Stream entry = archive.CreateEntry(name, CompressionLevel.NoCompression).Open();
            entry.Write(content);
        }
    }
}
