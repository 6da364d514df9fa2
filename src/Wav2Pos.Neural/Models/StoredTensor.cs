using System.Runtime.InteropServices;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Models;

/// <summary>
/// A tensor as a file holds it: little-endian and row-major. Only the members that take a Tensor need libtorch.
/// </summary>
/// <param name="Type">The element type by its safetensors name: <see cref="Float32"/> or <see cref="Int64"/>.</param>
/// <param name="Shape">The length of each axis.</param>
/// <param name="Bytes">The elements.</param>
internal sealed record StoredTensor(string Type, long[] Shape, ReadOnlyMemory<byte> Bytes)
{
    public const string Float32 = "F32";
    public const string Int64 = "I64";

    public ReadOnlySpan<float> Floats => MemoryMarshal.Cast<byte, float>(Bytes.Span);

    public static int ElementBytes(string type) => type switch
    {
        Float32 => sizeof(float),
        Int64 => sizeof(long),
        _ => throw new InvalidDataException("it holds numbers other than 32-bit floats and 64-bit integers"),
    };

    public static StoredTensor From(Tensor tensor)
    {
        using var scope = NewDisposeScope();
        return new StoredTensor(TypeOf(tensor), tensor.shape, tensor.detach().cpu().contiguous().bytes.ToArray());
    }

    public bool Fits(Tensor tensor) => Type == TypeOf(tensor) && Shape.AsSpan().SequenceEqual(tensor.shape);

    public Tensor ToTensor()
    {
        Tensor tensor = empty(Shape, Type == Float32 ? ScalarType.Float32 : ScalarType.Int64);
        if (!Bytes.IsEmpty)
        {
            Bytes.Span.CopyTo(tensor.bytes);
        }

        return tensor;
    }

    private static string TypeOf(Tensor tensor) => tensor.dtype switch
    {
        ScalarType.Float32 => Float32,
        ScalarType.Int64 => Int64,
        _ => throw new NotSupportedException($"Model files cannot hold {tensor.dtype}."),
    };
}
