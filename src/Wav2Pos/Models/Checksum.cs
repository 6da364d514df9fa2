using System.Globalization;
using System.Numerics;
using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using System.Text;

namespace Wav2Pos.Models;

/// <summary>
/// The CRC-32C of a file's content, whatever its layout, so that it survives being saved again by another tool.
/// </summary>
internal static class Checksum
{
    public const string Key = "crc32c";

    /// <summary>
    /// Covers the metadata but for <see cref="Key"/>, then each tensor's name, type, shape and bytes, in name order.
    /// </summary>
    public static string Of(SafeTensors file)
    {
        uint crc = uint.MaxValue;
        foreach (string key in file.Metadata.Keys.Where(key => key != Key).Order(StringComparer.Ordinal))
        {
            crc = Append(crc, Encoding.UTF8.GetBytes($"{key}\0{file.Metadata[key]}\0"));
        }

        foreach (string name in file.Tensors.Keys.Order(StringComparer.Ordinal))
        {
            StoredTensor tensor = file.Tensors[name];
            crc = Append(crc, Encoding.UTF8.GetBytes($"{name}\0{tensor.Type}\0"));
            crc = Append(crc, MemoryMarshal.AsBytes(tensor.Shape.AsSpan()));
            crc = Append(crc, tensor.Bytes.Span);
        }

        return (~crc).ToString("x8", CultureInfo.InvariantCulture);
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)] // Runs once, at start-up, over megabytes.
    private static uint Append(uint crc, ReadOnlySpan<byte> bytes)
    {
        foreach (ulong word in MemoryMarshal.Cast<byte, ulong>(bytes))
        {
            crc = BitOperations.Crc32C(crc, word);
        }

        foreach (byte rest in bytes[(bytes.Length & ~7)..])
        {
            crc = BitOperations.Crc32C(crc, rest);
        }

        return crc;
    }
}
