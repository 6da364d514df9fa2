using System.Numerics.Tensors;

namespace Wav2Pos.Audio;

/// <summary>
/// Finds a recorder's mix by its sound. A mix is a sum of the tracks, sample by sample and with no negative weight. A microphone
/// is not, as sound reaches each at another time.
/// </summary>
internal static class MixTest
{
    public const int MaxMixChannels = 4;
    public const int SampleCount = 10 * Acoustics.SampleRate;

    // 30 dB down: above the rounding noise of a quiet 16-bit take, and far below what one microphone leaves of another.
    private const double MaxUnexplained = 1e-3;
    private const double MaxNegativeShare = 0.02;

    /// <summary>The first of so many neighbouring channels that are sums of all the others. Null unless one run is.</summary>
    public static int? Find(float[][] channels, int count)
    {
        // Close microphones do share their bass. The differences of samples weigh the treble.
        float[][] treble = [.. channels.Select(Differences)];
        double[][] products =
            [.. treble.Select(first => treble.Select(second => (double)TensorPrimitives.Dot(first, second)).ToArray())];
        bool IsMix(int first)
        {
            IEnumerable<int> run = Enumerable.Range(first, count);
            int[] tracks = [.. Enumerable.Range(0, channels.Length).Except(run)];
            return run.All(channel => IsSum(products, channel, tracks));
        }

        return Enumerable.Range(0, channels.Length - count + 1).Where(IsMix).ToArray() is [int only] ? only : null;
    }

    private static float[] Differences(float[] samples)
    {
        float[] differences = new float[Math.Max(1, samples.Length)];
        for (int i = 1; i < samples.Length; i++)
        {
            differences[i] = samples[i] - samples[i - 1];
        }

        return differences;
    }

    /// <summary>Fits the channel to the tracks by least squares, through Gauss-Jordan elimination on their products.</summary>
    private static bool IsSum(double[][] products, int channel, int[] tracks)
    {
        int[] order = [.. tracks.Where(track => products[track][track] > 0), channel];
        double[][] rows = [.. order.Select(row => order.Select(column => products[row][column]).ToArray())];
        for (int pivot = 0; pivot < order.Length - 1; pivot++)
        {
            // The small addition keeps a track that is a copy of another from dividing by zero.
            double diagonal = rows[pivot][pivot] += 1e-5 * products[order[pivot]][order[pivot]];
            TensorPrimitives.Divide(rows[pivot], diagonal, rows[pivot]);
            foreach (double[] row in rows.Where(row => row != rows[pivot]))
            {
                TensorPrimitives.MultiplyAdd(rows[pivot], -row[pivot], row, row);
            }
        }

        // The last column now holds the weights, and in its last row the power that they leave unexplained.
        double power = products[channel][channel];
        double Share(int i) => rows[i][^1] * Math.Sqrt(products[order[i]][order[i]] / power);
        return rows[^1][^1] < MaxUnexplained * power
            && Enumerable.Range(0, order.Length - 1).All(i => Share(i) > -MaxNegativeShare);
    }
}
