using Wav2Pos.Models;
using Wav2Pos.Neural.Networks;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.Networks;

public sealed class TimeDelayModuleTests : TorchTest
{
    [Fact]
    public void The_quick_form_for_training_agrees_with_the_plain_one_under_uneven_masks()
    {
        using var scope = NewDisposeScope();
        using var module = new TimeDelayModule(
            new Wav2PosConfig(Width: 8, DelayFeatureLength: 9, PairPooling: PairPooling.Mean, Norm: MlpNorm.Layer));
        (int, int)[] pairs = RowPairs.OfAllRows(microphones: 3);
        var heard = new RowMask(tensor(new[,] { { 0, 1, 1, 1 }, { 1, 1, 0, 1 }, { 1, 1, 1, 1 }, { 0, 0, 1, 1 } }), 4, 4);
        (Tensor coordinates, Tensor delays) = (randn(4, 4, 8), randn(4, pairs.Length, 9));

        Tensor quick = module.Forward(coordinates, delays, pairs, heard);
        module.eval();

        AssertClose(module.Forward(coordinates, delays, pairs, heard), quick, tolerance: 0.01);
    }
}
