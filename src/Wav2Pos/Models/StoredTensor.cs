using System.Runtime.InteropServices;

namespace Wav2Pos.Models;

/// <summary>A tensor as a file holds it: little-endian and row-major.</summary>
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
}
