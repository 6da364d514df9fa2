using TorchSharp;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Training;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.Networks;

public sealed class Wav2PosNetworkTests : TorchTest
{
    private const int Examples = 3, Rows = 6;

    private static readonly Wav2PosConfig Small = new(
        Width: 16, EncoderDepth: 2, DecoderDepth: 2, Heads: 2, AudioLength: 24, DelayFeatureLength: 9,
        CoordinateHidden: 8, PairHidden: 20, PairOutput: 12, HeadHidden: 32, HeadBottleneck: 16);

    private static readonly Dictionary<string, Wav2PosConfig> Configs = new()
    {
        ["paper"] = Small,
        ["lean"] = Small with
        {
            Norm = MlpNorm.None,
            PairPooling = PairPooling.MeanAndMax,
            SourceOutputs = 4,
            StandardiseAudio = false,
        },
        ["no blocks"] = Small with { EncoderDepth = 0, DecoderDepth = 0, MessageHidden = 5 },
        ["ablated"] = Small with { PairwiseEncoding = false, GlobalFeature = false, DelayFeatures = false },
    };

    public static TheoryData<string> Variants => [.. Configs.Keys];

    [Theory]
    [MemberData(nameof(Variants))]
    public void The_source_ignores_microphone_order_and_the_rest_follows_it(string variant)
    {
        Wav2PosNetwork network = Build(variant);
        Wav2PosInput input = Masked();
        int[] order = [0, 3, 1, 5, 2, 4];
        Tensor rows = tensor(order);
        (int First, int Second)[] pairs = RowPairs.OfAllRows(Rows - 1);
        Tensor pairOrder = tensor(Array.ConvertAll(pairs, pair => Array.IndexOf(pairs, (order[pair.First], order[pair.Second]))));

        Wav2PosOutput plain = network.Forward(input);
        Wav2PosOutput shuffled = network.Forward(
            new(input.Audio.index_select(1, rows), input.Positions.index_select(1, rows),
                input.Delays!.index_select(1, pairOrder))
            {
                AudioKnown = input.AudioKnown!.index_select(1, rows),
                PositionKnown = input.PositionKnown!.index_select(1, rows),
            });

        AssertSame(
            new(plain.Source, plain.Microphones.index_select(1, rows[1..] - 1), plain.Audio.index_select(1, rows)), shuffled);
        Assert.True((plain.Microphones - shuffled.Microphones).abs().max().ToDouble() > 1e-3);
    }

    [Theory]
    [InlineData("paper", false)]
    [InlineData("paper", true)]
    [InlineData("lean", true)]
    public void Not_even_NaN_leaks_from_a_masked_input(string variant, bool training)
    {
        Wav2PosNetwork network = Build(variant);
        network.train(training);
        Wav2PosInput input = Masked();
        Tensor heard = input.AudioKnown!;
        Tensor pairHeard =
            stack(RowPairs.OfAllRows(Rows - 1).Select(p => heard.select(1, p.First) & heard.select(1, p.Second)), 1);
        static Tensor Poison(Tensor values, Tensor known) => values.masked_fill(~known.unsqueeze(2), float.NaN);

        Wav2PosOutput poisoned = network.Forward(input with
        {
            Audio = Poison(input.Audio, heard),
            Positions = Poison(input.Positions, input.PositionKnown!),
            Delays = Poison(input.Delays!, pairHeard),
        });
        Wav2PosLoss.Of(poisoned, input with { Audio = Poison(input.Audio, heard) }, network.Config).Total().backward();

        AssertSame(network.Forward(input), poisoned, tolerance: 0);
        Assert.All(
            network.named_parameters(), named => Assert.True(named.parameter.grad!.isfinite().all().ToBoolean(), named.name));
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void An_example_does_not_depend_on_the_masks_of_its_batch(string variant)
    {
        Wav2PosNetwork network = Build(variant);
        Wav2PosInput input = Masked();
        Wav2PosOutput together = network.Forward(input);

        for (int example = 0; example < Examples; example++)
        {
            Tensor One(Tensor? values) => values!.narrow(0, example, 1);
            Wav2PosOutput alone = network.Forward(new(One(input.Audio), One(input.Positions), One(input.Delays))
            {
                AudioKnown = input.AudioKnown![example],
                PositionKnown = input.PositionKnown![example],
            });
            AssertSame(new(One(together.Source), One(together.Microphones), One(together.Audio)), alone);
        }
    }

    [Theory]
    [MemberData(nameof(Variants))]
    public void The_short_cuts_change_nothing(string variant)
    {
        Wav2PosNetwork network = Build(variant);
        Wav2PosInput input = Unmasked(microphones: 9);
        Tensor microphones = arange(10) > 0;

        Wav2PosOutput spelledOut = network.Forward(
            input with { AudioKnown = microphones, PositionKnown = microphones, Pairs = RowPairs.OfMicrophones(9) });

        AssertSame(spelledOut, network.Forward(input));
        AssertClose(spelledOut.Source, network.LocateSource(input), 1e-5);
        Assert.Equal([Examples, network.Config.SourceOutputs], spelledOut.Source.shape);
        Assert.InRange(network.Config.CountLargeWeights() / network.parameters().Sum(weights => weights.numel()), 0.5, 1);
    }

    [Theory]
    [InlineData("paper", true)]
    [InlineData("ablated", false)]
    public void Only_the_pairwise_encoding_ties_audio_to_its_position(string variant, bool ties)
    {
        Wav2PosNetwork network = Build(variant);
        Wav2PosInput input = Unmasked(microphones: 5);

        Tensor swapped = network.LocateSource(
            input with { Audio = input.Audio.index_select(1, tensor(new[] { 0, 5, 4, 3, 2, 1 })) });

        Assert.Equal(ties, (network.LocateSource(input) - swapped).abs().max().ToDouble() > 1e-6);
    }

    [Fact]
    public void A_constant_row_counts_as_silence()
    {
        Wav2PosNetwork network = Build("paper");
        Wav2PosInput input = Unmasked(microphones: 5);
        Wav2PosOutput With(double level) =>
            network.Forward(input with { Audio = input.Audio.index_fill(1, tensor(new[] { 2L }), level) });

        AssertSame(With(0), With(0.3), tolerance: 0);
    }

    [Fact]
    public void Two_threads_can_share_a_network()
    {
        Wav2PosNetwork network = Build("paper");
        Wav2PosInput[] inputs = [Masked(), Unmasked(microphones: 8)];
        Tensor[] expected = Array.ConvertAll(inputs, network.LocateSource);

        Parallel.For(0, 2, thread =>
        {
            for (int round = 0; round < 100; round++)
            {
                using var scope = NewDisposeScope();
                using var withoutGradients = no_grad();
                AssertClose(expected[thread], network.LocateSource(inputs[thread]), 1e-5);
            }
        });
    }

    [Fact]
    public void Refuses_features_for_another_number_of_pairs() => Assert.Contains(
        "[3, 30, 9], not [3, 20, 9]",
        Assert.Throws<ArgumentException>(() => Build("paper").Forward(Unmasked(5) with { AudioKnown = ones(6) })).Message);

    [Fact]
    public void Overfits_a_small_batch()
    {
        using var network = new Wav2PosNetwork(Small);
        Wav2PosInput input = Masked();
        Tensor Loss() => Wav2PosLoss.Of(network.Forward(input), input, Small).Total();
        double before = Loss().ToDouble();

        new Trainer<int>
        {
            Network = network,
            Schedule = new Schedule(Steps: 100, LearningRate: 0.01),
            MakeBatch = (step, _) => step,
            Loss = _ => Loss(),
        }.Run(null, TestContext.Current.CancellationToken);

        network.train();
        Assert.InRange(Loss().ToDouble(), 0, before / 10);
    }

    [Fact]
    public void Trains_on_the_source_alone_and_leaves_the_other_heads_as_they_are()
    {
        using Wav2PosNetwork network = Build("lean");
        Wav2PosInput input = Unmasked(microphones: 5);
        Tensor Error() => (network.LocateSource(input).narrow(1, 0, 3) - input.Positions.select(1, 0)).square().mean();
        Tensor unused = network.state_dict()["audioHead.weight"], before = unused.clone();

        new Trainer<int>
        {
            Network = network,
            Schedule = new Schedule(Steps: 60, LearningRate: 0.01),
            MakeBatch = (step, _) => step,
            Loss = _ => Error(),
        }.Run(null, TestContext.Current.CancellationToken);

        Assert.InRange(Error().ToDouble(), 0, 0.01);
        AssertClose(before, unused, tolerance: 0);
    }

    private static Wav2PosNetwork Build(string variant)
    {
        var network = new Wav2PosNetwork(Configs[variant], paperInitialisation: false);
        network.eval();
        return network;
    }

    private static Wav2PosInput Unmasked(int microphones) => new(
        randn(Examples, 1 + microphones, Small.AudioLength),
        randn(Examples, 1 + microphones, 3),
        randn(Examples, microphones * (microphones - 1), Small.DelayFeatureLength));

    private static Wav2PosInput Masked() => Unmasked(Rows - 1) with
    {
        Delays = randn(Examples, Rows * (Rows - 1), Small.DelayFeatureLength),
        AudioKnown = tensor(new[,] { { 1, 1, 1, 1, 1, 1 }, { 0, 0, 1, 1, 0, 1 }, { 0, 1, 1, 1, 1, 0 } }) > 0,
        PositionKnown = tensor(new[,] { { 0, 1, 0, 1, 1, 1 }, { 0, 1, 1, 0, 1, 1 }, { 0, 0, 0, 1, 1, 1 } }) > 0,
    };

    private static void AssertSame(Wav2PosOutput expected, Wav2PosOutput actual, double tolerance = 1e-5)
    {
        AssertClose(expected.Source, actual.Source, tolerance);
        AssertClose(expected.Microphones, actual.Microphones, tolerance);
        AssertClose(expected.Audio, actual.Audio, tolerance);
    }
}
