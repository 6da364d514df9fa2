using TorchSharp;
using Wav2Pos.Neural.Runtime;

namespace Wav2Pos.Neural.Tests;

/// <summary>Tests that use libtorch. They take turns, because its random generator and thread count are global.</summary>
[Collection(nameof(TorchTest))]
public abstract class TorchTest
{
    protected TorchTest()
    {
        TorchRuntime.EnsureLoaded();
        torch.set_num_threads(1);
        torch.manual_seed(1).Dispose();
    }

    protected static void AssertClose(torch.Tensor expected, torch.Tensor actual, double tolerance)
    {
        Assert.Equal(expected.shape, actual.shape);
        Assert.InRange((expected - actual).abs().max().ToDouble(), 0, tolerance);
    }
}

[CollectionDefinition(nameof(TorchTest), DisableParallelization = true)]
public sealed class TorchTestsRunAlone;
