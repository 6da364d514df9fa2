using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.General;
using Wav2Pos.Neural.General.Training;
using Wav2Pos.Neural.Kernels;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Simulation;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.General;

public sealed class OnsetNetworkTests : TorchTest
{
    private const int Window = 4096, MaxLag = 300;

    [Fact]
    public void Inference_gives_the_scores_of_the_training_graph_and_mirrors_a_swapped_pair()
    {
        OnsetNetwork network = GeneralNetwork.From(Wav2PosModel.Open("general", GeneralNetwork.Kind)).Onset;
        var layout = new DelayLayout([new(0, 1, -MaxLag, MaxLag), new(2, 1, -MaxLag, MaxLag), new(1, 2, -MaxLag, MaxLag)]);
        var frame = new Frame(3, Window, layout);
        Scenes.Make(Scenes.Easy with { T60Seconds = 0.4 }).Cut([0, 1, 2], 12_000, frame);
        new FrameAnalyser(3, Window).Analyse(frame);
        var extractor = new OnsetFeatures(Window);
        Tensor features = empty(3, OnsetFeatures.PerBin, extractor.Steps, OnsetFeatures.Bins);
        Tensor phases = empty(3, extractor.Steps, 2, OnsetFeatures.Bins);
        extractor.Extract(frame, features.Floats(), phases.Floats());

        new OnsetScorer(network, layout, 3, Window).Score([frame]);
        Tensor signals = OnsetGraph.Resynthesise(network.Weigh(features), phases).unsqueeze(0);
        Tensor expected = network.FilterLags(OnsetGraph.Correlate(signals, [0, 2, 1], [1, 1, 2], MaxLag + DelayLayout.Guard))
            .narrow(1, DelayLayout.Guard, (2 * MaxLag) + 1);

        Tensor actual = stack([.. Enumerable.Range(0, 3).Select(pair => tensor(frame.Scores.Row(pair).ToArray()))]);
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
        network.parameters().ToList().ForEach(weights => weights.normal_(0, 0.07));
        Tensor features = randn(1, OnsetFeatures.PerBin, Steps, OnsetFeatures.Bins), views = randn(1, OnsetNetwork.Views, Lags);
        Tensor masks = empty(1, Steps, OnsetNetwork.Masks, OnsetFeatures.Bins), scores = empty(1, Lags);
        float[] margin = new float[LagFilterKernel.Margin];

        new MaskKernel(network, Steps).Run(features.Floats(), masks.Floats());
        new LagFilterKernel(network).Run(
            [.. views[0].unbind().Select(float[] (view) => [.. margin, .. view.clone().Floats(), .. margin])],
            sign: -1,
            scores.Floats());

        Assert.InRange((network.Weigh(features) - masks).abs().max().item<float>(), 0, 1e-4);
        Tensor errors = (network.FilterLags(-views) - scores).narrow(1, Edge, Lags - (2 * Edge));
        Assert.InRange(errors.abs().max().item<float>(), 0, 1e-4);
    }

    [Fact]
    public void Scoring_allocates_nothing()
    {
        var layout = new DelayLayout([new(0, 1, -MaxLag, MaxLag)]);
        Frame[] frames = [.. Enumerable.Range(0, 3).Select(index => new Frame(2, Window, layout) { Index = index })];
        IDelayScorer scorer = Wav2PosModel.LoadDelays("onset").CreateScorer(layout, 2, Window);
        scorer.Score(frames);

        long before = GC.GetAllocatedBytesForCurrentThread();
        scorer.Score(frames);

        Assert.Equal(before, GC.GetAllocatedBytesForCurrentThread());
    }

    [Fact]
    public void Frames_that_share_their_halves_score_much_as_they_do_alone()
    {
        Scene scene = Scenes.Make(Scenes.Easy with { T60Seconds = 0.4, SpeedMetresPerSecond = 1 });
        var layout = new DelayLayout([new(0, 1, -MaxLag, MaxLag), new(2, 1, -MaxLag, MaxLag)]);
        IDelayScorer scorer = Wav2PosModel.LoadDelays("onset").CreateScorer(layout, 3, Window);
        Frame At(int index)
        {
            var frame = new Frame(3, Window, layout) { Index = index, MayShareWork = true };
            scene.Cut([0, 1, 2], index * Frame.Hop, frame);
            new FrameAnalyser(3, Window).Analyse(frame);
            return frame;
        }

        Frame[] together = [At(8), At(9), At(10), At(11), At(14)];
        scorer.Score(together);

        Assert.All(together, frame =>
        {
            Frame alone = At((int)frame.Index);
            scorer.Score([alone]);
            Tensor likeness = nn.functional.cosine_similarity(tensor(alone.Scores.Values), tensor(frame.Scores.Values), dim: 0);
            Assert.InRange(likeness.item<float>(), 0.97, 1.001);
            Assert.Equal(frame.Index == 14, alone.Scores.Values.SequenceEqual(frame.Scores.Values));
        });
    }
}
