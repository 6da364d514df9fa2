namespace Wav2Pos.Neural.Tests;

internal static class Mutation
{
    /// <summary>A copy with a flipped bit, a changed digit, a run of one byte, a piece missing or doubled, or no end.</summary>
    public static byte[] Of(byte[] original, Random random)
    {
        byte[] bytes = [.. original];
        int start = random.Next(bytes.Length), end = Math.Min(bytes.Length, start + random.Next(1, 9));
        switch (random.Next(6))
        {
            case 0:
                bytes[start] ^= (byte)(1 << random.Next(8));
                return bytes;
            case 1:
                bytes[start] = (byte)random.Next('0', '9' + 1);
                return bytes;
            case 2:
                bytes.AsSpan(start..end).Fill((byte)random.Next(256));
                return bytes;
            case 3:
                return [.. bytes[..start], .. bytes[end..]];
            case 4:
                return [.. bytes[..end], .. bytes[start..]];
            default:
                return bytes[..start];
        }
    }
}
