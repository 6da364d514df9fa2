using System.Buffers.Binary;
using Concentus.Enums;
using Concentus.Structs;

namespace Wav2Pos.Reporting;

/// <summary>Compresses mono audio to an Ogg Opus file in memory (RFC 3533 and 7845), which browsers play and seek in.</summary>
internal sealed class OggOpusWriter
{
    private const int BitsPerSecond = 24_000;
    private const int PacketLength = Acoustics.SampleRate / 50;
    private const int PacketsPerPage = 50;

    /// <summary>A packet below 255 bytes takes one entry in a page's table. Ours average 60.</summary>
    private const int MaxPacketBytes = 254;

    /// <summary>Ogg Opus counts time at 48 kHz, whatever the input's rate.</summary>
    private const int TicksPerSample = 48_000 / Acoustics.SampleRate;

    private const byte FirstPage = 2, LastPage = 4;
    private const int ChecksumOffset = 22;

    private static readonly uint[] CrcTable = [.. Enumerable.Range(0, 256).Select(octet =>
        Enumerable.Range(0, 8).Aggregate((uint)octet << 24, (crc, _) => (crc << 1) ^ (crc >> 31 == 1 ? 0x04C11DB7u : 0)))];

    private readonly OpusEncoder encoder = CreateEncoder();
    private readonly List<byte[]> pages = [];
    private readonly List<byte[]> packets = [];
    private readonly float[] pending = new float[PacketLength];
    private long length;

    public OggOpusWriter()
    {
        // Version 1 and one channel; then the samples to skip, the input's rate, no gain and the plain channel mapping.
        byte[] head = [.. "OpusHead"u8, 1, 1, .. new byte[9]];
        BinaryPrimitives.WriteInt16LittleEndian(head.AsSpan(10), (short)(encoder.Lookahead * TicksPerSample));
        BinaryPrimitives.WriteInt32LittleEndian(head.AsSpan(12), Acoustics.SampleRate);
        packets.Add(head);
        EndPage(FirstPage, samples: 0);
        packets.Add([.. "OpusTags"u8, 7, 0, 0, 0, .. "Wav2Pos"u8, 0, 0, 0, 0]);
        EndPage(flags: 0, samples: 0);
    }

    /// <summary>The file, in parts of a second each.</summary>
    public IReadOnlyList<byte[]> Pages => pages;

    /// <param name="samples">Within ±1.</param>
    public void Write(ReadOnlySpan<float> samples)
    {
        Span<byte> packet = stackalloc byte[MaxPacketBytes];
        foreach (float sample in samples)
        {
            pending[length++ % PacketLength] = sample;
            if (length % PacketLength == 0)
            {
                // A full page waits for the next packet, so that the last page is never empty.
                if (packets.Count == PacketsPerPage)
                {
                    EndPage(flags: 0, length - PacketLength);
                }

                packets.Add([.. packet[..encoder.Encode(pending, PacketLength, packet, MaxPacketBytes)]]);
            }
        }
    }

    /// <summary>Pushes the last samples through with silence, which the last page tells a player to drop.</summary>
    public void Finish()
    {
        long end = length + encoder.Lookahead;
        Write(new float[encoder.Lookahead + ((PacketLength - (end % PacketLength)) % PacketLength)]);
        EndPage(LastPage, end);
    }

    /// <summary>The low-delay mode leaves out the costly speech coder. The encoder has nothing to dispose.</summary>
#pragma warning disable CS0618 // The factory that it recommends would load whatever native libopus the system has.
    private static OpusEncoder CreateEncoder() =>
        new(Acoustics.SampleRate, 1, OpusApplication.OPUS_APPLICATION_RESTRICTED_LOWDELAY)
        {
            Bitrate = BitsPerSecond,
            Complexity = 1,
        };
#pragma warning restore CS0618

    private void EndPage(byte flags, long samples)
    {
        // After the flags: time (8 bytes), stream number (4, left at 0), page number (4) and checksum (4).
        byte[] page =
        [
            .. "OggS"u8, 0, flags, .. new byte[20],
            (byte)packets.Count, .. packets.Select(packet => (byte)packet.Length), .. packets.SelectMany(packet => packet),
        ];
        BinaryPrimitives.WriteInt64LittleEndian(page.AsSpan(6), samples * TicksPerSample);
        BinaryPrimitives.WriteInt32LittleEndian(page.AsSpan(18), pages.Count);
        uint checksum = page.Aggregate(0u, (crc, octet) => (crc << 8) ^ CrcTable[(crc >> 24) ^ octet]);
        BinaryPrimitives.WriteUInt32LittleEndian(page.AsSpan(ChecksumOffset), checksum);
        pages.Add(page);
        packets.Clear();
    }
}
