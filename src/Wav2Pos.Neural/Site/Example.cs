using System.Numerics.Tensors;
using Wav2Pos.Geometry;
using Wav2Pos.Simulation;

namespace Wav2Pos.Neural.Site;

/// <summary>
/// A stretch of audio that examples are cut from. As in the paper, row 0 is the source and rows 1 to M the microphones.
/// </summary>
/// <param name="Audio">[row][sample] at 16 kHz. Null where a row was not recorded.</param>
/// <param name="Microphones">[M], in metres.</param>
internal sealed record Clip(float[]?[] Audio, Point3[] Microphones)
{
    /// <summary>The same rows without noise. Null where the recording is as clean as there is.</summary>
    public float[]?[]? Clean { get; init; }

    public bool HasSourceAudio => Audio[0] is not null;

    /// <summary>The microphones' rows, 1 to M, in a random order.</summary>
    public int[] ShuffledRows(Random random)
    {
        int[] rows = [.. Enumerable.Range(1, Microphones.Length)];
        random.Shuffle(rows);
        return rows;
    }
}

/// <summary>
/// One sound event: the frame around a sample of a clip, and where the source then was. It holds no audio of its own.
/// </summary>
internal sealed record Example(Clip Clip, int Centre, Point3 Source)
{
    /// <summary>The likely delays between its rows, once they have been worked out.</summary>
    public DelayPeaks? Peaks { get; init; }

    /// <summary>[row]: by how many samples it hears the sound later than it was recorded. Null is none.</summary>
    public float[]? Lateness { get; init; }

    /// <summary>Added to every microphone.</summary>
    public AddedNoise? Noise { get; init; }

    /// <summary>
    /// Writes the samples of a row around the centre, at a mean of 0 and a deviation of 1, or zeros if they are constant.
    /// </summary>
    /// <param name="row">From 0 to M.</param>
    /// <param name="noisy">Gets what a network hears. Its length is free.</param>
    /// <param name="clean">Empty, or gets the same without noise, at the same scale.</param>
    public void Cut(int row, Span<float> noisy, Span<float> clean = default)
    {
        int start = Centre - (noisy.Length / 2) - (int)MathF.Round(Lateness?[row] ?? 0);
        CopyWithoutMean(Clip.Audio[row], start, noisy);
        CopyWithoutMean(Clip.Clean?[row] ?? Clip.Audio[row], start, clean);
        if (row > 0)
        {
            Noise?.AddTo(noisy, row);
        }

        double gain = Levels.Power(noisy) is > 1e-30 and double power ? 1 / Math.Sqrt(power) : 0;
        Levels.Scale(noisy, gain);
        Levels.Scale(clean, gain);
    }

    /// <summary>Beyond the ends of the clip the nearest sample is held.</summary>
    private static void CopyWithoutMean(float[]? samples, int start, Span<float> window)
    {
        if (samples is null || window.IsEmpty)
        {
            window.Clear();
            return;
        }

        int from = Math.Clamp(-start, 0, window.Length), to = Math.Clamp(samples.Length - start, from, window.Length);
        window[..from].Fill(samples[0]);
        samples.AsSpan(Math.Clamp(start, 0, samples.Length), to - from).CopyTo(window[from..]);
        window[to..].Fill(samples[^1]);

        // Taking off the first sample makes a constant row exactly zero, where its mean could be off by a rounding.
        TensorPrimitives.Subtract(window, window[0], window);
        TensorPrimitives.Subtract(window, TensorPrimitives.Sum(window) / window.Length, window);
    }
}
