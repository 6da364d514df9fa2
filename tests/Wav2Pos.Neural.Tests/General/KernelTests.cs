using Wav2Pos.Delays;
using Wav2Pos.Delays.Onsets;
using Wav2Pos.Frames;
using Wav2Pos.General;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.General;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Search;
using Wav2Pos.Simulation;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.General;

/// <summary>Holds the kernels that locate to the libtorch graphs that train.</summary>
public sealed class KernelTests : TorchTest
{
    private const int Window = 4096, MaxLag = 300;

    [Fact]
    public void Inference_gives_the_scores_of_the_training_graph_and_mirrors_a_swapped_pair()
    {
        OnsetNetwork network = GeneralNetwork.From(ModelFiles.Open("general", GeneralArchitecture.Kind)).Onset;
        var layout = new DelayLayout([new(0, 1, -MaxLag, MaxLag), new(2, 1, -MaxLag, MaxLag), new(1, 2, -MaxLag, MaxLag)]);
        FrameSpectra frame = Scenes.Make(Scenes.Easy with { T60Seconds = 0.4 }).Analysed(channels: 3, index: 11);
        var scores = new DelayScores(layout);
        var extractor = new OnsetFeatures(Window);
        Tensor features = empty(3, OnsetFeatures.PerBin, extractor.Steps, OnsetFeatures.Bins);
        Tensor phases = empty(3, extractor.Steps, 2, OnsetFeatures.Bins);
        extractor.Extract(frame, features.Floats(), phases.Floats());

        DelayModel.Onset().CreateScorer(layout, 3, Window).Score(frame, scores);
        Tensor signals = OnsetGraph.Resynthesise(network.Weigh(features), phases).unsqueeze(0);
        Tensor expected = network.FilterLags(OnsetGraph.Correlate(signals, [0, 2, 1], [1, 1, 2], MaxLag + DelayLayout.Guard))
            .narrow(1, DelayLayout.Guard, (2 * MaxLag) + 1);

        Tensor actual = stack([.. Enumerable.Range(0, 3).Select(pair => tensor(scores.Row(pair).ToArray()))]);
        Assert.InRange(actual.max().item<float>(), 2, 100);
        Assert.InRange((expected - expected.mean([1], keepdim: true) - actual).abs().max().item<float>(), 0, 1e-3);
        Assert.InRange((actual[1] - actual[2].flip(0)).abs().max().item<float>(), 0, 1e-3);
    }

    [Theory]
    [InlineData(8, 5, 0, 1)]
    [InlineData(16, 24, 6, 11)]
    [InlineData(32, 16, 2, 8)]
    public void The_kernels_match_libtorch_at_any_size(int bands, int width, int depth, int filters)
    {
        const int Steps = 31, Lags = 700, Edge = 8;
        manual_seed(1);
        var network = new OnsetNetwork(new OnsetArchitecture(bands, width, depth, filters));
        using var frozen = no_grad();
        network.parameters().ToList().ForEach(values => values.normal_(0, 0.07));
        Tensor features =
            randn(1, OnsetFeatures.PerBin, Steps, OnsetFeatures.Bins), views = randn(1, OnsetArchitecture.Views, Lags);
        Tensor masks = empty(1, Steps, OnsetArchitecture.Masks, OnsetFeatures.Bins), scores = empty(1, Lags);
        float[] margin = new float[LagFilterKernel.Margin];
        NamedWeights weights = network.ToDelayModel().Weights;

        new MaskKernel(network.Architecture, weights, Steps).Run(features.Floats(), masks.Floats());
        new LagFilterKernel(network.Architecture, weights).Run(
            [.. views[0].unbind().Select(float[] (view) => [.. margin, .. view.clone().Floats(), .. margin])],
            scores.Floats());

        Assert.InRange((network.Weigh(features) - masks).abs().max().item<float>(), 0, 1e-4);
        Tensor errors = (network.FilterLags(views) - scores).narrow(1, Edge, Lags - (2 * Edge));
        Assert.InRange(errors.abs().max().item<float>(), 0, 1e-4);
    }

    [Theory]
    [InlineData(4, false, true)]
    [InlineData(5, true, true)]
    [InlineData(11, false, false)]
    [InlineData(33, false, true)]
    public void Wav2pos_revises_proposals_as_its_training_graph_does(int microphones, bool knowsSignal, bool audioTokens)
    {
        Scene scene = Scenes.Make(Scenes.Easy with { T60Seconds = 0.3, MicrophoneCount = microphones, Seconds = 1 });
        var rig = new Rig(scene.Microphones, new() { Bounds = scene.Room }, knowsSignal);
        GeneralNetwork trained = GeneralNetwork.From(ModelFiles.Open("general", GeneralArchitecture.Kind));
        var network = new GeneralNetwork(trained.Architecture with { AudioTokens = audioTokens });
        network.load_state_dict(trained.state_dict());
        FrameSpectra frame = scene.Analysed(rig.ChannelCount, index: 8);
        var scores = new DelayScores(rig.Layout);
        List<Proposal> proposals = [];
        DelayModel.Onset().CreateScorer(rig.Layout, rig.ChannelCount, Window).Score(frame, scores);
        new PeakSearch(rig).Find(scores, sources: 1, proposals);
        var extractor = new ProposalFeatures(rig, sources: 1);
        extractor.Prepare(frame, scores, proposals);
        Proposal ByGraph(Proposal proposal, int rank)
        {
            Tensor features = empty(1, extractor.Length);
            extractor.Write(scores, proposals, rank, features.Floats());
            return SourceHead.Revise(proposal, network.Judge(features, extractor.Rows, extractor.Pairs).Floats(), rig.Bounds);
        }

        Proposal[] expected = [.. proposals.Select(ByGraph)];
        new ProposalJudge(GeneralModel.From(network.ToFile()), rig, sources: 1).Judge(frame, scores, proposals);

        Assert.InRange(proposals.Count, 5, 12);
        foreach ((Proposal graph, Proposal kernel) in expected.Zip(proposals))
        {
            Assert.Equal(graph.LogOdds, kernel.LogOdds, tolerance: 2e-3);
            Assert.Equal(1, kernel.Covariance.Trace / graph.Covariance.Trace, tolerance: 2e-3);
            Assert.InRange(graph.Position.DistanceTo(kernel.Position), 0, 1e-4);
        }
    }
}
