using TorchSharp;
using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Training;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.Networks;

public sealed class NgccPhatTests : TorchTest
{
    private const int Length = 128, MaxDelay = 8;
    private static readonly NgccPhatConfig Small = new(Channels: 4, SincTaps: 31, Dropout: 0.1);

    [Fact]
    public void A_positive_lag_means_that_the_first_row_hears_it_later()
    {
        Tensor[] correlations = PhatCorrelation.Of(Delayed(5).view(1, 2, 1, Length), [(0, 1), (1, 0)], MaxDelay);

        Assert.Equal([5, -5], correlations.Select(correlation => correlation.argmax().ToInt64() - MaxDelay));
    }

    [Fact]
    public void Learns_delays_and_every_weight_takes_part()
    {
        using var network = new NgccPhat(Small);
        Tensor Logits(long[] delays) => network.Forward(stack(delays.Select(Delayed)), [(0, 1)], MaxDelay).squeeze(1);

        new Trainer<long[]>
        {
            Network = network,
            Schedule = new Schedule(Steps: 40, LearningRate: 0.02),
            MakeBatch = (_, random) => [.. Enumerable.Range(0, 8).Select(_ => random.NextInt64(-MaxDelay, MaxDelay + 1))],
            Loss = delays => nn.functional.cross_entropy(Logits(delays), tensor(delays) + MaxDelay),
        }.Run(null, TestContext.Current.CancellationToken);

        // Random weights may pass the peak on, but only learning makes the network sure of it.
        long[] unseen = [-6, 0, 3];
        Assert.InRange(nn.functional.cross_entropy(Logits(unseen), tensor(unseen) + MaxDelay).ToDouble(), 0, 0.5);
        Assert.All(
            network.named_parameters(), named => Assert.True(named.parameter.grad?.isfinite().all().ToBoolean(), named.name));
    }

    [Theory]
    [InlineData(1, 0, false, Length)]
    [InlineData(20, Length - 1, false, Length)]
    [InlineData(5, MaxDelay, true, 256)]
    [InlineData(20, 324, true, 2048)]
    public void The_kernel_matches_libtorch_and_follows_further_training(int channels, int maxDelay, bool compact, int length)
    {
        using var network = new NgccPhat(Small with { Channels = channels, IsCompact = compact });
        Tensor audio = randn(2, 3, length);
        (int, int)[] pairs = [(2, 0), (0, 1), (1, 0)];
        for (int round = 0; round < 2; round++)
        {
            // In training mode this moves the norms' statistics.
            network.train();
            network.Forward(3 * audio, pairs, maxDelay);
            network.eval();
            Tensor expected = network.Forward(audio, pairs, maxDelay);

            using var frozen = no_grad();
            AssertClose(expected, network.Forward(audio, pairs, maxDelay), tolerance: 1e-4);
        }
    }

    [Fact]
    public void Spaced_taps_look_only_back_and_wrap_around()
    {
        Tensor click = zeros(1, 1, 12);
        click[0, 0, 7] = 1;

        Tensor answer = Convolutions.Back(click, tensor([3f, 2, 1]).view(1, 1, 3), bias: null, spacing: 3);

        Assert.Equal([0, 3, 0, 0, 0, 0, 0, 1, 0, 0, 2, 0], answer.data<float>());
    }

    [Fact]
    public void A_compact_network_hears_a_faint_row_as_it_does_a_loud_one()
    {
        using var network = new NgccPhat(Small with { IsCompact = true });
        network.eval();
        Tensor audio = randn(1, 2048);

        AssertClose(network.Backbone(audio), network.Backbone(audio / 30), tolerance: 1e-3);
    }

    [Fact]
    public void In_a_site_network_it_stays_frozen_and_leaks_no_masked_audio()
    {
        var autoencoder = new Wav2PosConfig(Width: 8, AudioLength: Length, DelayFeatureLength: (2 * MaxDelay) + 1);
        using var network = new SiteNetwork(new SiteConfig(autoencoder, Small));
        network.train();
        Tensor heard = tensor(new[,] { { 0, 1, 1, 0, 1 }, { 1, 1, 0, 1, 1 } }) > 0;
        var input = new Wav2PosInput(randn(2, 5, Length), randn(2, 5, 3)) { AudioKnown = heard };

        Wav2PosOutput poisoned = network.Forward(input with { Audio = input.Audio.masked_fill(~heard.unsqueeze(2), float.NaN) });

        AssertClose(network.Forward(input).Source, poisoned.Source, tolerance: 0);
        Assert.False(network.WithDelays(input).Delays!.requires_grad);
    }

    /// <summary>Two rows of one noise, of which the first is late by so many samples.</summary>
    private static Tensor Delayed(long samples)
    {
        Tensor noise = randn(Length + (2 * MaxDelay));
        return stack([noise.narrow(0, MaxDelay - samples, Length), noise.narrow(0, MaxDelay, Length)]);
    }
}
