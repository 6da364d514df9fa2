using System.Numerics;
using System.Text;

namespace Wav2Pos.Tests.Audio;

/// <summary>Builds AIFF, CAF and Wave64 files byte by byte, with chunks of odd sizes before and after the audio.</summary>
internal static class ContainerBytes
{
    private static readonly byte[] Filler = [1, 2, 3];

    private static ReadOnlySpan<byte> CafStart => "caff\0\u0001\0\0"u8;

    public static byte[] Encode(string container, WavBytes format, float[][] channels)
    {
        int width = format.Bits / 8, count = channels.Length;
        byte[] little = format.Samples(channels);
        byte[] signed = width == 1 ? [.. little.Select(value => (byte)(value ^ 0x80))] : little;
        byte[] big = [.. signed.Chunk(width).SelectMany(Enumerable.Reverse)];

        int exponent = BitOperations.Log2((uint)format.Rate);
        byte[] common =
        [
            .. Big(count, 2), .. Big(channels[0].Length, 4), .. Big(format.Bits, 2),
            .. Big(16383 + exponent, 2), .. Big((long)format.Rate << (63 - exponent), 8),
        ];
        byte[] Sound(byte[] samples) => Aiff("SSND", [.. Big(2, 4), .. Big(0, 4), 9, 9, .. samples]);
        byte[] coding = Encoding.ASCII.GetBytes(format.IsFloat ? $"fl{format.Bits}\0\0" : "sowt\0\0");
        byte[] compressedForm = [.. Aiff("COMM", [.. common, .. coding]), .. Sound(format.IsFloat ? big : signed)];
        byte[] Description(int flags) => Caf("desc",
        [
            .. Big(BitConverter.DoubleToInt64Bits(format.Rate), 8), .. "lpcm"u8, .. Big(flags + (format.IsFloat ? 1 : 0), 4),
            .. Big(count * width, 4), .. Big(1, 4), .. Big(count, 4), .. Big(format.Bits, 4),
        ]);
        return container switch
        {
            "aiff" when !format.IsFloat => Aiff("FORM",
                [.. "AIFF"u8, .. Aiff("NAME", Filler), .. Aiff("COMM", common), .. Sound(big), .. Aiff("ANNO", Filler)]),
            "aiff, sound first" when !format.IsFloat => Aiff("FORM", [.. "AIFF"u8, .. Sound(big), .. Aiff("COMM", common)]),
            "caf" => [.. CafStart, .. Description(0), .. Caf("data", [0, 0, 0, 1, .. big]), .. Caf("info", Filler)],
            "caf, unfinished" =>
                [.. CafStart, .. Description(2), .. Caf("free", Filler), .. "data"u8, .. Big(-1, 8), 0, 0, 0, 0, .. signed],
            "w64" => Wave64("riff",
            [
                .. Guid("wave"), .. Wave64("junk", Filler), .. Wave64("fmt ", format.Encode(channels)[20..36]),
                .. Wave64("data", little), .. Wave64("levl", Filler),
            ]),
            _ => Aiff("FORM", [.. "AIFC"u8, .. compressedForm]),
        };
    }

    private static byte[] Big(long value, int count) => [.. Enumerable.Reverse(BitConverter.GetBytes(value)[..count])];

    private static byte[] Aiff(string id, byte[] body) =>
        [.. Encoding.ASCII.GetBytes(id), .. Big(body.Length, 4), .. body, .. new byte[body.Length % 2]];

    private static byte[] Caf(string id, byte[] body) => [.. Encoding.ASCII.GetBytes(id), .. Big(body.Length, 8), .. body];

    private static byte[] Guid(string id) =>
        [.. Encoding.ASCII.GetBytes(id), .. Convert.FromHexString("F3ACD3118CD100C04F8EDB8A")];

    private static byte[] Wave64(string id, byte[] body) =>
        [.. Guid(id), .. BitConverter.GetBytes(24L + body.Length), .. body, .. new byte[-body.Length & 7]];
}
