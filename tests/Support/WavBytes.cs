using System.Text;

namespace Wav2Pos.TestSupport;

/// <summary>Builds WAV files byte by byte, in the dialects that recorders write.</summary>
internal sealed record WavBytes(int Rate = 16_000, int Bits = 16, bool IsFloat = false)
{
    public int ContainerBits { get; init; } = Bits;

    public bool IsPaddedAtTop { get; init; }

    public bool IsExtensible { get; init; }

    public bool IsRf64 { get; init; }

    public bool HasExtraChunks { get; init; }

    public uint? ClaimedSize { get; init; }

    /// <summary>Goes into iXML as it is, without escaping.</summary>
    public string[]? TrackNames { get; init; }

    public long? TimeReference { get; init; }

    /// <summary>The value of GUANO's Timestamp.</summary>
    public string? Timestamp { get; init; }

    public bool HasTagsAtEnd { get; init; }

    public byte[] Samples(float[][] channels) =>
        [.. Enumerable.Range(0, channels[0].Length).SelectMany(n => channels.SelectMany(channel => Sample(channel[n])))];

    public byte[] Encode(params float[][] channels)
    {
        byte[] data = Samples(channels);
        int tag = IsFloat ? 3 : 1, stride = channels.Length * ContainerBits / 8;
        byte[] format =
        [
            .. Integer(IsExtensible ? 0xFFFE : tag, 2), .. Integer(channels.Length, 2), .. Integer(Rate, 4),
            .. Integer(Rate * stride, 4), .. Integer(stride, 2), .. Integer(IsExtensible ? ContainerBits : Bits, 2),
        ];
        byte[] extension =
        [
            .. Integer(22, 2), .. Integer(Bits, 2), .. Integer(0, 4),
            .. Integer(tag, 2), .. Convert.FromHexString("000000001000800000AA00389B71"),
        ];
        byte[] body =
        [
            .. "WAVE"u8,
            .. IsRf64 ? Chunk("ds64", [.. Integer(0, 8), .. Integer(data.Length, 8), .. new byte[12]]) : [],
            .. HasExtraChunks ? Chunk("bext", new byte[5003]) : [],
            .. Chunk("fmt ", IsExtensible ? [.. format, .. extension] : format),
            .. HasExtraChunks ? Chunk("iXML", [.. "<data>fmt </data>"u8]) : [],
            .. HasTagsAtEnd ? [] : Tags(),
            .. Chunk("data", data, IsRf64 ? uint.MaxValue : ClaimedSize),
            .. HasTagsAtEnd ? Tags() : [],
            .. HasExtraChunks ? Chunk("LIST", [.. "INFOISFT\x04\0\0\0rec\0"u8]) : [],
        ];
        return Chunk(IsRf64 ? "RF64" : "RIFF", body, IsRf64 ? uint.MaxValue : ClaimedSize);
    }

    public string Save(string path, params float[][] channels)
    {
        File.WriteAllBytes(path, Encode(channels));
        return path;
    }

    private static byte[] Integer(long value, int byteCount) => BitConverter.GetBytes(value)[..byteCount];

    private static byte[] Chunk(string id, byte[] body, uint? size = null) =>
        [.. Encoding.ASCII.GetBytes(id), .. Integer(size ?? (uint)body.Length, 4), .. body, .. new byte[body.Length % 2]];

    private byte[] Tags()
    {
        // Listed backwards, as only the index says which channel a track is.
        IEnumerable<string>? tracks = TrackNames?
            .Select((name, i) => $"<TRACK><INTERLEAVE_INDEX>{i + 1}</INTERLEAVE_INDEX><NAME>{name}</NAME></TRACK>").Reverse();
        string xml = $"<BWFXML><NOTE>a < b</NOTE><TRACK_LIST>\n{string.Concat(tracks ?? [])}</TRACK_LIST></BWFXML>\0\0";
        return
        [
            .. TimeReference is long first ? Chunk("bext", [.. new byte[338], .. Integer(first, 8), .. new byte[256]]) : [],
            .. Timestamp is null ? [] : Chunk("guan", Encoding.UTF8.GetBytes($"GUANO|Version: 1.0\nTimestamp: {Timestamp}\n")),
            .. tracks is null ? [] : Chunk("iXML", Encoding.UTF8.GetBytes(xml)),
        ];
    }

    private byte[] Sample(float value)
    {
        long integer = (long)Math.Round(value * Math.Pow(2, Bits - 1));
        return (IsFloat, Bits) switch
        {
            (true, 32) => BitConverter.GetBytes(value),
            (true, _) => BitConverter.GetBytes((double)value),
            (_, 8) => [(byte)(integer + 128)],
            _ => Integer(IsPaddedAtTop ? integer & ((1L << Bits) - 1) : integer << (ContainerBits - Bits), ContainerBits / 8),
        };
    }
}
