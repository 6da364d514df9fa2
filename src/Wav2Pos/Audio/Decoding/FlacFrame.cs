using System.Numerics;
using System.Runtime.CompilerServices;
using static Wav2Pos.Audio.Decoding.FlacSubframe;

namespace Wav2Pos.Audio.Decoding;

/// <summary>The current frame of a FLAC stream (RFC 9639, section 9), verified by its checksum.</summary>
internal sealed class FlacFrame(int channelCount, int bitDepth)
{
    private const int SyncCode = 0x7FFC;
    private const int LeftSide = 8;
    private const int SideRight = 9;
    private const int MidSide = 10;

    private static readonly int[] BitDepths = [0, 8, 12, -1, 16, 20, 24, 32];
    private static readonly int[] SampleRates =
        [0, 88_200, 176_400, 192_000, 8000, 16_000, 22_050, 24_000, 32_000, 44_100, 48_000, 96_000];

    private static readonly ushort[] CrcTable = [.. Enumerable.Range(0, 256).Select(CrcOfByte)];
    private long[] samples = [];
    private long? previousNumber;

    /// <summary>Samples per channel.</summary>
    public int Length { get; private set; }

    /// <summary>In Hz, or 0 if the frame leaves it to the stream's header.</summary>
    public int SampleRate { get; private set; }

    public Span<long> this[int channel] => samples.AsSpan(channel * Length, Length);

    public void Read(FlacBitReader reader)
    {
        int layout = ReadHeader(reader);
        if (samples.Length < channelCount * Length)
        {
            samples = new long[channelCount * Length];
        }

        for (int channel = 0; channel < channelCount; channel++)
        {
            bool isSide = (layout, channel) is (LeftSide or MidSide, 1) or (SideRight, 0);
            Decode(reader, bitDepth + (isSide ? 1 : 0), this[channel]);
        }

        reader.AlignToByte();
        Require(Crc16(reader.Frame) == reader.Unsigned(16));
        if (layout >= LeftSide)
        {
            RestoreStereo(layout, this[0], this[1]);
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static void RestoreStereo(int layout, Span<long> first, Span<long> second)
    {
        for (int i = 0; i < first.Length; i++)
        {
            long a = first[i], b = second[i];
            (first[i], second[i]) = layout switch
            {
                LeftSide => (a, a - b),
                SideRight => (a + b, b),
                _ => (a + ((b + 1) >> 1), a - (b >> 1)),
            };
        }
    }

    /// <summary>A number coded as UTF-8 codes a character.</summary>
    private static long ReadNumber(FlacBitReader reader)
    {
        int first = reader.Unsigned(8), ones = BitOperations.LeadingZeroCount(~((uint)first << 24));
        long number = first & (0x7F >> ones);
        for (int i = 1; i < ones; i++)
        {
            number = (number << 6) + (reader.Unsigned(8) & 0x3F);
        }

        return number;
    }

    private static ushort CrcOfByte(int value) =>
        (ushort)Enumerable.Range(0, 8).Aggregate(value << 8, (crc, _) => (crc << 1) ^ ((crc & 0x8000) != 0 ? 0x8005 : 0));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static int Crc16(ReadOnlySpan<byte> bytes)
    {
        ushort[] table = CrcTable;
        int crc = 0;
        foreach (byte value in bytes)
        {
            crc = (ushort)(crc << 8) ^ table[(crc >> 8) ^ value];
        }

        return crc;
    }

    /// <returns>The code for how the channels are stored.</returns>
    private int ReadHeader(FlacBitReader reader)
    {
        Require(reader.Unsigned(15) == SyncCode);
        bool countsSamples = reader.Unsigned(1) == 1;
        int sizeCode = reader.Unsigned(4), rateCode = reader.Unsigned(4), layout = reader.Unsigned(4);
        int depth = BitDepths[reader.Unsigned(3)];
        Require(reader.Unsigned(1) == 0 && sizeCode > 0 && rateCode < 15 && layout <= MidSide);
        Require((layout < LeftSide ? layout + 1 : 2) == channelCount && (depth == 0 || depth == bitDepth));

        // A missing frame would shift all that follows against the other files. Encoders from before the flag existed count
        // samples without setting it, when their blocks vary in size.
        long number = ReadNumber(reader);
        Require(previousNumber is null || number == previousNumber + Length || (!countsSamples && number == previousNumber + 1));
        previousNumber = number;
        Length = sizeCode switch
        {
            1 => 192,
            <= 5 => 144 << sizeCode,
            6 => reader.Unsigned(8) + 1,
            7 => reader.Unsigned(16) + 1,
            _ => 1 << sizeCode,
        };
        SampleRate = rateCode switch
        {
            12 => 1000 * reader.Unsigned(8),
            13 => reader.Unsigned(16),
            14 => 10 * reader.Unsigned(16),
            _ => SampleRates[rateCode],
        };

        // The frame's checksum covers the header's own.
        reader.Unsigned(8);
        return layout;
    }
}
