using System.Text;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.Models;

public sealed class ModelFileTests : TorchTest
{
    [Fact]
    public void Gives_back_what_was_saved()
    {
        using var folder = new TempFolder();
        var saved = Small();
        saved.call(randn(8, 3));
        ModelFile file = FileOf(saved);
        file.Save(folder["model"]);

        ModelFile read = ModelFile.Load(folder["model"], "other", "small");
        var loaded = Small();
        read.CopyTo(loaded);

        Assert.Equal(
            (file.Architecture, file.Command, file.Normalisation), (read.Architecture, read.Command, read.Normalisation));
        Assert.Equal(file.Notes, read.Notes);
        Assert.All(saved.state_dict(), entry => AssertClose(entry.Value, loaded.state_dict()[entry.Key], 0));
    }

    [Fact]
    public void A_model_of_format_1_answers_as_it_did_when_it_was_saved()
    {
        ModelFile file = ModelFile.Load(Fixture.Path("site-v1.safetensors"), SiteNetwork.Kind);
        using SiteNetwork network = SiteNetwork.From(file);

        Wav2PosOutput output = network.Forward(new(arange(80f).square().sin().view(1, 5, 16), arange(15f).cos().view(1, 5, 3)));

        Assert.Equal(new Normalisation(new Point3(1, 2, 3), new Point3(2, 2, 0.5)), file.Normalisation);
        AssertClose(tensor(new[] { 0.69081f, -0.40637f, -0.30948f }), output.Source[0], 1e-4);
    }

    [Fact]
    public void Fills_only_a_module_with_the_same_tensors()
    {
        ModelFile file = FileOf(Small());

        Assert.Contains("'0.weight' of shape [5, 3]", Refusal(() => file.CopyTo(nn.Sequential(nn.Linear(3, 5)))));
        Assert.Contains("no place for its tensor '1.", Refusal(() => file.CopyTo(nn.Sequential(nn.Linear(3, 4)))));
    }

    [Fact]
    public void A_mutated_file_is_refused_or_unchanged()
    {
        byte[] original = Bytes(FileOf(Small()));
        var random = new Random(1);
        for (int trial = 0; trial < 3000; trial++)
        {
            byte[] mutated = Mutation.Of(original, random);
            Exception? failure = Record.Exception(() => Assert.Equal(original, Bytes(Load(mutated))));
            Assert.True(failure is null or InputException, $"Trial {trial}: {failure}");
        }
    }

    [Theory]
    [InlineData("2", "small", "F8", "[1]", 4, "version 2, is newer")]
    [InlineData("1", "large", "F32", "[1]", 4, "of the kind 'large'. Give one of the kind 'small'")]
    [InlineData("", "small", "F32", "[1]", 4, "wav2pos did not write it")]
    [InlineData("1", "small", "F32", "[1]", 4, "checksum")]
    [InlineData("1", "small", "F32", "[250000000]", 1_000_000_000, "claims 1000000000 bytes of tensors, and 4 follow")]
    [InlineData("1", "small", "F32", "[4294967296,4294967296]", 0, "header")]
    [InlineData("1", "small", "F32", "[-1,-1]", 4, "header")]
    public void Refuses_without_allocating(string version, string kind, string type, string shape, long size, string reason)
    {
        byte[] header = Encoding.UTF8.GetBytes($$$"""
            {"__metadata__":{"wav2pos_format":"{{{version}}}","kind":"{{{kind}}}"},
            "w":{"dtype":"{{{type}}}","shape":{{{shape}}},"data_offsets":[0,{{{size}}}]}}
            """);
        long before = GC.GetAllocatedBytesForCurrentThread();

        string message = Refusal(() => Load([.. BitConverter.GetBytes((long)header.Length), .. header, 0, 0, 0, 0]));

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1_000_000);
        Assert.StartsWith("m.safetensors: ", message);
        Assert.Contains(reason, message);
    }

    [Theory]
    [InlineData("""{"autoencoder":{"width":65536,"encoder_depth":64}}""", "larger than its tensors")]
    [InlineData("""{"autoencoder":{"width":-4}}""", "every size must be from 1")]
    [InlineData("""{"autoencoder":{"experts":8}}""", "Update wav2pos")]
    [InlineData("""{"autoencoder":null}""", "does not know its architecture")]
    [InlineData("{}", "does not know its architecture")]
    public void Vets_the_architecture_before_building_it(string json, string reason) =>
        Assert.Contains(reason, Refusal(() => SiteNetwork.From(FileOf(Small()) with { Architecture = json })));

    [Fact]
    public void Says_what_to_do_with_other_things()
    {
        using var folder = new TempFolder();

        Assert.Contains("does not exist", Refusal(() => ModelFile.Load(folder["absent"], "small")));
        Assert.Contains("a folder", Refusal(() => ModelFile.Load(folder.Path, "small")));
        Assert.Contains("wav2pos import", Refusal(() => ModelFile.Load(folder.Write("model.pth", "PK, and so on"), "small")));
    }

    private static nn.Module<Tensor, Tensor> Small() => nn.Sequential(nn.Linear(3, 4), nn.BatchNorm1d(4));

    private static ModelFile FileOf(nn.Module module) => new("small", """{"width":4}""", Weights.Of(module))
    {
        Command = "wav2pos train \"Åström's room\"",
        Normalisation = new Normalisation(new Point3(1.5, -2, 1e-7), new Point3(0.1, 2, 3)),
        Notes = new Dictionary<string, string> { ["array"] = "six" },
    };

    private static string Refusal(Action action) => Assert.Throws<InputException>(action).Message;

    private static ModelFile Load(byte[] bytes) => ModelFile.Load(new MemoryStream(bytes), "m.safetensors", "small");

    private static byte[] Bytes(ModelFile file)
    {
        using var stream = new MemoryStream();
        file.Write(stream);
        return stream.ToArray();
    }
}
