using System.Runtime.InteropServices;
using TorchSharp;
using Wav2Pos.Delays.Onsets;
using Wav2Pos.Models;
using Wav2Pos.Neural.Baselines;
using Wav2Pos.Neural.Networks;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Tests.Networks;

public sealed class ConvolutionTests : TorchTest
{
    [Theory]
    [InlineData("ngcc", 4)]
    [InlineData("ngcc", 16)]
    [InlineData("ngcc", 21)]
    [InlineData("di-nn", 1)]
    [InlineData("di-nn", 5)]
    [InlineData("onset", 12)]
    [InlineData("onset", 24)]
    public void Gradients_are_finite_when_fresh_memory_is_full_of_NaNs(string kind, int width)
    {
        using var scope = NewDisposeScope();
        (nn.Module Network, Func<Tensor> Forward) trained = kind switch
        {
            "ngcc" when new NgccPhat(new NgccPhatConfig(width)) is var ngcc =>
                (ngcc, () => ngcc.Forward(randn(4, 2, 2048), [(0, 1)], maxDelay: 100)),
            "di-nn" when new DualInputNetwork(new DualInputConfig(3, width)) is var dual =>
                (dual, () => dual.Forward(randn(4, 3, 2048), randn(4, 3, 3))),
            _ => Onset(new OnsetNetwork(new OnsetArchitecture(Width: width, LagFilters: 3))),
        };

        using var poison = new PoisonedHeap();
        for (int pass = 0; pass < 3; pass++)
        {
            Tensor loss = trained.Forward().square().mean();
            PoisonedHeap.LeaveNaNs();
            loss.backward();
        }

        Assert.All(trained.Network.named_parameters(), named => Assert.True(named.parameter.grad!.isfinite().all().item<bool>()));

        static (nn.Module, Func<Tensor>) Onset(OnsetNetwork onset) => (onset, () => onset.FilterLags(
            onset.Weigh(randn(4, OnsetFeatures.PerBin, 16, OnsetFeatures.Bins)).reshape(16, OnsetArchitecture.Views, -1)));
    }

    [Fact]
    public void Filling_up_the_filters_changes_no_output()
    {
        using var scope = NewDisposeScope();
        var line = nn.Conv1d(3, 5, 7, padding: 3, padding_mode: PaddingModes.Circular);
        var plane = nn.Conv2d(3, 5, (3, 3), padding: (2, 1), dilation: (2, 1));
        Tensor input = randn([2, 3, 9, 20], requires_grad: true);

        AssertClose(plane.call(input), plane.Convolve(input), 1e-5);
        input = input.flatten(2);
        AssertClose(line.call(input), Convolutions.Along(input, line.weight, line.bias, circular: true), 1e-5);
    }

    /// <summary>Has glibc fill each block that it hands out with ones, which as floats are NaNs.</summary>
    private sealed class PoisonedHeap : IDisposable
    {
        // A block is filled with the complement of the value's low byte, and zero turns that off.
        private const int Perturb = -6, AllOnes = 0x100;

        public PoisonedHeap() => Set(AllOnes);

        private delegate int Mallopt(int parameter, int value);

        /// <summary>Other allocators hand out again what was freed last.</summary>
        public static void LeaveNaNs()
        {
            using var scope = NewDisposeScope();
            for (int block = 0; block < 64; block++)
            {
                full(256L << (block % 14), float.NaN, float32);
            }
        }

        public void Dispose() => Set(0);

        private static void Set(int value)
        {
            if (NativeLibrary.TryGetExport(NativeLibrary.GetMainProgramHandle(), "mallopt", out nint address))
            {
                Marshal.GetDelegateForFunctionPointer<Mallopt>(address)(Perturb, value);
            }
        }
    }
}
