using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Training;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.Training;

public sealed class OptimiserTests : TorchTest
{
    [Fact]
    public void Steps_as_TorchSharps_AdamW_does()
    {
        using var scope = NewDisposeScope();
        var schedule = new Schedule(Steps: 12, LearningRate: 0.05, WeightDecay: 0.3, MaxGradientNorm: 0, Beta2: 0.95);
        var (ours, theirs) = (nn.Linear(4, 3, hasBias: false), nn.Linear(4, 3, hasBias: false));
        theirs.load_state_dict(ours.state_dict());
        using var optimiser = new Optimiser(ours, schedule);
        using var oracle = optim.AdamW(theirs.parameters(), beta2: schedule.Beta2, weight_decay: schedule.WeightDecay);

        for (int step = 0; step < schedule.Steps; step++)
        {
            Tensor input = randn(8, 4);
            optimiser.Descend(ours.call(input).sin().sum(), step);
            oracle.zero_grad();
            theirs.call(input).sin().sum().backward();
            oracle.ParamGroups.Single().LearningRate = schedule.LearningRateAt(step);
            oracle.step();
        }

        AssertClose(theirs.weight, ours.weight, 1e-6);
    }

    [Theory]
    [InlineData(16, 40)]
    [InlineData(40, 16)]
    public void Muon_keeps_a_matrixs_directions_and_evens_out_their_sizes(int rows, int columns)
    {
        using var scope = NewDisposeScope();
        (Tensor left, _, Tensor right) = linalg.svd(randn(rows, columns), fullMatrices: false);

        Tensor step = Muon.Orthogonalised((left * logspace(0, -1.3, 16)).mm(right));

        Tensor sizes = left.t().mm(step).mm(right.t()) / (0.2 * Math.Sqrt(40));
        AssertClose(eye(16), sizes, tolerance: 0.35);
    }

    [Fact]
    public void Garbage_collections_change_nothing_in_a_training()
    {
        Tensor undisturbed = Train();
        bool done = false;
        var collector = new Thread(() =>
        {
            while (!Volatile.Read(ref done))
            {
                GC.Collect(0);
                GC.WaitForPendingFinalizers();
            }
        });

        collector.Start();
        try
        {
            AssertClose(undisturbed, Train(), tolerance: 0);
        }
        finally
        {
            Volatile.Write(ref done, true);
            collector.Join();
        }
    }

    /// <summary>The paper's network and loss, with batch norms and uneven masks.</summary>
    private static Tensor Train()
    {
        manual_seed(3).Dispose();
        var config = new Wav2PosConfig(
            Width: 8, EncoderDepth: 1, DecoderDepth: 1, Heads: 2, AudioLength: 16, DelayFeatureLength: 5,
            PairHidden: 8, PairOutput: 8, HeadHidden: 8, HeadBottleneck: 8);
        var network = new Wav2PosNetwork(config);
        new Trainer<int>
        {
            Network = network,
            Schedule = new Schedule(Steps: 40, LearningRate: 0.01),
            MakeBatch = (step, _) => step,
            Loss = _ =>
            {
                var input = new Wav2PosInput(randn(2, 4, 16), randn(2, 4, 3), randn(2, 1, 5))
                {
                    Pairs = [(1, 2)],
                    PositionKnown = tensor(new[,] { { false, true, true, true }, { false, true, false, true } }),
                };
                return Wav2PosLoss.Of(network.Forward(input), input, config).Total();
            },
        }.Run();
        return cat([.. network.parameters().Select(parameter => parameter.flatten())]);
    }
}
