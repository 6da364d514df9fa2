using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.Networks;

/// <summary>The authors' weights, imported, saved and loaded, against what the authors' code made of the same inputs.</summary>
public sealed class AuthorsReferenceTests : TorchTest
{
    private const double GccTolerance = 2e-6, NgccTolerance = 2e-4, Tolerance = 5e-5;

    [Fact]
    public void Gcc_phat_matches()
    {
        Dictionary<string, Tensor> stored = Stored("ngcc-case");

        Tensor[] correlations = PhatCorrelation.Of(stored["audio"].view(1, 7, 1, -1), [(2, 1), (1, 2)], maxDelay: 314);

        AssertClose(stored["gcc_phat_tau314"], correlations[1].flatten(), GccTolerance);
    }

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void Ngcc_phat_matches_in_libtorch_and_in_our_kernel(bool withGradients)
    {
        using var mode = set_grad_enabled(withGradients);
        Dictionary<string, Tensor> stored = Stored("ngcc-case");
        using NgccPhat network = NgccPhat.From(Imported("ngcc-authors.pth", NgccPhat.Kind, options: null));
        Tensor audio = stored["audio"].unsqueeze(0);

        Assert.Equal(888_193, network.parameters().Sum(weights => weights.numel()));
        AssertClose(stored["backbone_first16"], network.Backbone(audio[0].narrow(0, 1, 1))[0].narrow(1, 0, 16), NgccTolerance);
        AssertClose(stored["logits_tau23"], network.Forward(audio, [(1, 2)], maxDelay: 23).flatten(), NgccTolerance);
        AssertClose(stored["logits_tau314"], network.Forward(audio, [(1, 2)], maxDelay: 314).flatten(), NgccTolerance);
    }

    [Fact]
    public void Wav2pos_matches_in_every_setup()
    {
        Dictionary<string, Tensor> stored = Stored("wav2pos-case");
        using SiteNetwork network = SmallWav2Pos();
        using var withoutGradients = no_grad();
        var everything = new Wav2PosInput(stored["audio"].unsqueeze(0), stored["positions"].unsqueeze(0))
        {
            AudioKnown = ones(7),
        };
        Wav2PosInput withDelays = network.WithDelays(everything);

        foreach (string setup in new[] { "1a", "1b", "2a", "2b", "silent_mic" })
        {
            Wav2PosInput input = withDelays with
            {
                AudioKnown = stored[$"{setup}.audio_known"],
                PositionKnown = stored[$"{setup}.position_known"],
            };
            Wav2PosOutput output = network.Autoencoder.Forward(input);
            var loss = Wav2PosLoss.Of(output, input, network.Config.Autoencoder);

            AssertClose(stored[$"{setup}.positions"], Positions(output), Tolerance);
            AssertClose(stored[$"{setup}.audio"], output.Audio[0], Tolerance);
            AssertClose(stored[$"{setup}.loss_audio"][0], loss.Audio, Tolerance);
            AssertClose(stored[$"{setup}.loss_positions"][0], loss.Source + loss.Microphones, Tolerance);
        }
    }

    [Theory]
    [InlineData("audio", "1a_gccphat.positions")]
    [InlineData("unscaled.audio", "unscaled_gccphat.positions")]
    public void Wav2pos_matches_with_plain_gcc_phat(string audio, string expected)
    {
        Dictionary<string, Tensor> stored = Stored("wav2pos-case");
        using SiteNetwork imported = SmallWav2Pos();
        using var plain = new SiteNetwork(imported.Config with { Ngcc = null });
        plain.Autoencoder.load_state_dict(imported.Autoencoder.state_dict());
        plain.eval();

        Wav2PosOutput output = plain.Forward(new Wav2PosInput(stored[audio].unsqueeze(0), stored["positions"].unsqueeze(0)));

        AssertClose(stored[expected], Positions(output), Tolerance);
    }

    [Fact]
    public void The_default_size_is_the_papers()
    {
        const int UnusedPatchNorm = 2 * 2048;
        using var network = new SiteNetwork(new SiteConfig(new Wav2PosConfig(), new NgccPhatConfig()));

        Assert.Equal(10_646_535 - UnusedPatchNorm, network.parameters().Sum(weights => weights.numel()));
    }

    private static Tensor Positions(Wav2PosOutput output) => cat([output.Source, output.Microphones[0]]);

    private static SiteNetwork SmallWav2Pos() => SiteNetwork.From(Imported(
        "wav2pos-small.pth", SiteNetwork.Kind,
        new() { PositionMean = default(Point3), PositionDeviation = new Point3(1, 1, 1) }));

    private static ModelFile Imported(string name, string kind, ImportOptions? options)
    {
        using var folder = new TempFolder();
        ModelImporter.Import(Repository.Shared($"reference/{name}"), folder["model"], options);
        return ModelFile.Load(folder["model"], kind);
    }

    private static Dictionary<string, Tensor> Stored(string name)
    {
        using FileStream stream = File.OpenRead(Repository.Shared($"reference/{name}.safetensors"));
        return SafeTensors.Read(stream).Tensors.ToDictionary(entry => entry.Key, entry => entry.Value.ToTensor());
    }
}
