using System.Runtime.Intrinsics.X86;
using TorchSharp;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Runtime;

internal static class Precision
{
    /// <summary>AVX512_BF16 is bit 5 of EAX in CPUID's leaf 7, subleaf 1.</summary>
    private static readonly bool CpuHasBfloat16 = Avx512F.IsSupported && (X86Base.CpuId(7, 1).Eax & (1 << 5)) != 0;

    /// <summary>For products that can do with three digits: bfloat16 where the processor has it.</summary>
    public static ScalarType Quickest(Tensor values) =>
        CpuHasBfloat16 && values.device_type == DeviceType.CPU ? ScalarType.BFloat16 : values.dtype;
}
