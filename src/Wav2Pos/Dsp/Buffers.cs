namespace Wav2Pos.Dsp;

internal static class Buffers
{
    /// <summary>Zeros, [count][length].</summary>
    public static float[][] Of(int count, int length)
    {
        float[][] buffers = new float[count][];
        for (int index = 0; index < count; index++)
        {
            buffers[index] = new float[length];
        }

        return buffers;
    }
}
