using System.Buffers;
using System.Buffers.Binary;
using System.Text.Json;

namespace Wav2Pos.Models;

/// <summary>The safetensors format: the header's length in 8 bytes, a JSON header, and the tensors' bytes without gaps.</summary>
internal sealed record SafeTensors(
    IReadOnlyDictionary<string, string> Metadata, IReadOnlyDictionary<string, StoredTensor> Tensors)
{
    public const int MaxFileBytes = 2_000_000_000;
    private const int MaxHeaderBytes = 16 << 20;
    private const string MetadataKey = "__metadata__";

    /// <summary>Reads the rest of a seekable stream. Nothing is allocated for a size that the stream does not back.</summary>
    /// <param name="stream">The file.</param>
    /// <param name="checkMetadata">May throw to refuse the file before its tensors are looked at.</param>
    /// <exception cref="InvalidDataException">The message is a clause that says what is wrong.</exception>
    public static SafeTensors Read(Stream stream, Action<IReadOnlyDictionary<string, string>>? checkMetadata = null)
    {
        try
        {
            using JsonDocument header = ReadHeader(stream);
            Dictionary<string, string> metadata = [];
            if (header.RootElement.TryGetProperty(MetadataKey, out JsonElement entries))
            {
                foreach (JsonProperty entry in entries.EnumerateObject())
                {
                    metadata.Add(entry.Name, entry.Value.GetString() ?? "");
                }
            }

            checkMetadata?.Invoke(metadata);
            return new SafeTensors(metadata, ReadTensors(header.RootElement, stream));
        }
        catch (Exception cause) when (cause is JsonException or InvalidOperationException or KeyNotFoundException
            or FormatException or OverflowException or ArgumentException or EndOfStreamException)
        {
            throw new InvalidDataException("its header is not that of a safetensors file", cause);
        }
    }

    public void Write(Stream stream)
    {
        // Wide elements first, so that every tensor is aligned for readers that map the file.
        KeyValuePair<string, StoredTensor>[] tensors =
        [
            .. Tensors.OrderByDescending(entry => StoredTensor.ElementBytes(entry.Value.Type))
                .ThenBy(entry => entry.Key, StringComparer.Ordinal),
        ];
        var header = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(header))
        {
            WriteHeader(json, tensors);
        }

        header.Write("       "u8[..(-header.WrittenCount & 7)]);
        Span<byte> length = stackalloc byte[sizeof(long)];
        BinaryPrimitives.WriteInt64LittleEndian(length, header.WrittenCount);
        stream.Write(length);
        stream.Write(header.WrittenSpan);
        foreach ((_, StoredTensor tensor) in tensors)
        {
            stream.Write(tensor.Bytes.Span);
        }
    }

    private static JsonDocument ReadHeader(Stream stream)
    {
        Span<byte> prefix = stackalloc byte[sizeof(long)];
        stream.ReadExactly(prefix);
        long length = BinaryPrimitives.ReadInt64LittleEndian(prefix);
        if (length is < 0 or > MaxHeaderBytes || length > stream.Length - stream.Position)
        {
            throw new InvalidDataException("it is not a safetensors file, or is cut short");
        }

        byte[] header = new byte[length];
        stream.ReadExactly(header);
        return JsonDocument.Parse(header);
    }

    private static Dictionary<string, StoredTensor> ReadTensors(JsonElement header, Stream stream)
    {
        List<Entry> entries = [];
        foreach (JsonProperty tensor in header.EnumerateObject())
        {
            if (tensor.Name != MetadataKey)
            {
                entries.Add(Entry.Parse(tensor.Name, tensor.Value));
            }
        }

        entries.Sort((a, b) => a.Start != b.Start ? a.Start.CompareTo(b.Start) : a.End.CompareTo(b.End));
        long end = 0;
        foreach (Entry entry in entries)
        {
            end = entry.Start == end ? entry.End : throw new InvalidDataException("its tensors overlap or leave gaps");
        }

        long available = stream.Length - stream.Position;
        if (end != available || end > MaxFileBytes)
        {
            throw new InvalidDataException(end == available
                ? "it is larger than the limit of 2 GB"
                : $"its header claims {end} bytes of tensors, and {available} follow");
        }

        byte[] data = GC.AllocateUninitializedArray<byte>((int)end);
        stream.ReadExactly(data);
        return entries.ToDictionary(
            entry => entry.Name,
            entry => new StoredTensor(entry.Type, entry.Shape, data.AsMemory((int)entry.Start..(int)entry.End)));
    }

    private void WriteHeader(Utf8JsonWriter json, KeyValuePair<string, StoredTensor>[] tensors)
    {
        json.WriteStartObject();
        json.WriteStartObject(MetadataKey);
        foreach ((string key, string value) in Metadata)
        {
            json.WriteString(key, value);
        }

        json.WriteEndObject();
        long offset = 0;
        foreach ((string name, StoredTensor tensor) in tensors)
        {
            json.WriteStartObject(name);
            json.WriteString("dtype", tensor.Type);
            WriteNumbers("shape", tensor.Shape);
            WriteNumbers("data_offsets", [offset, offset + tensor.Bytes.Length]);
            json.WriteEndObject();
            offset += tensor.Bytes.Length;
        }

        json.WriteEndObject();

        void WriteNumbers(string name, long[] numbers)
        {
            json.WriteStartArray(name);
            Array.ForEach(numbers, json.WriteNumberValue);
            json.WriteEndArray();
        }
    }

    private sealed record Entry(string Name, string Type, long[] Shape, long Start, long End)
    {
        public static Entry Parse(string name, JsonElement json)
        {
            string type = json.GetProperty("dtype").GetString() ?? "";
            long[] shape = Counts(json.GetProperty("shape"));
            long bytes = StoredTensor.ElementBytes(type);
            foreach (long length in shape)
            {
                bytes = checked(bytes * length);
            }

            return Counts(json.GetProperty("data_offsets")) is [long start, long end] && end - start == bytes
                ? new Entry(name, type, shape, start, end)
                : throw new InvalidDataException("a tensor's shape does not match its size");
        }

        private static long[] Counts(JsonElement array)
        {
            long[] counts = new long[array.GetArrayLength()];
            int filled = 0;
            foreach (JsonElement count in array.EnumerateArray())
            {
                counts[filled++] = checked((long)count.GetUInt64());
            }

            return counts;
        }
    }
}
