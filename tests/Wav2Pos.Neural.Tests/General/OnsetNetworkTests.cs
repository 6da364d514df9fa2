using Wav2Pos.Delays;
using Wav2Pos.Frames;
using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.General;
using Wav2Pos.Neural.General.Training;
using Wav2Pos.Neural.Runtime;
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
        Tensor features = empty(3, extractor.Steps, OnsetFeatures.Bins, OnsetFeatures.PerBin);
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
}
