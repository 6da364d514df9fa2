using System.Numerics.Tensors;

namespace Wav2Pos.Events;

/// <summary>How well one microphone's onsets match a template, at each lag. This needs no likeness of the waveforms.</summary>
internal sealed class OnsetMatch
{
    private const int MostPeaks = 10, MostContextFrames = 600;
    private const float LeastZ = 3;

    /// <summary>Neighbouring cells share noise, which widens the spread of their sum by about this.</summary>
    private const float Overlap = 1.25f;

    private readonly int longestLag, reach;
    private readonly double hopSeconds;

    /// <summary>[lag + reach], both.</summary>
    private readonly float[] z, context;

    /// <param name="template">The sound.</param>
    /// <param name="anchor">The map that it was cut from.</param>
    /// <param name="map">The microphone's.</param>
    /// <param name="longestLag">Each way, in frames.</param>
    /// <param name="resolution">The length of a frame.</param>
    public OnsetMatch(Template template, OnsetMap anchor, OnsetMap map, int longestLag, Resolution resolution)
    {
        // Impossible lags are matched too, to see how high chance reaches.
        reach = Math.Max(longestLag, 4 * resolution.MemoryFrames);
        (this.longestLag, hopSeconds) = (longestLag, resolution.HopSeconds);
        (z, context) = (new float[(2 * reach) + 1], new float[(2 * reach) + 1]);
        Share = template.RisingShare;
        float sum = 0, squares = 0;
        foreach ((int band, int frame, float weight) in template.Cells)
        {
            Accumulate(map.Rise(band), frame, weight, z);
            (sum, squares) = (sum + weight, squares + (weight * weight));
        }

        // Insects and rain match everywhere a little, and so count as noise. The upper quartile shows how much.
        float[] sorted = [.. z];
        Array.Sort(sorted);
        float middle = Math.Max(sorted[reach], OnsetMap.NoiseMean * sum);
        float spread = Math.Max((sorted[3 * reach / 2] - middle) / 0.6f, Overlap * OnsetMap.NoiseDeviation * MathF.Sqrt(squares));
        TensorPrimitives.Subtract(z, middle, z);
        TensorPrimitives.Divide(z, spread, z);

        int span = Math.Min(2 * longestLag, MostContextFrames);
        int end = Math.Min(anchor.FrameCount, template.First + template.Length + span);
        for (int frame = Math.Max(0, template.First - span); frame < end; frame++)
        {
            if (anchor.Strength[frame] > 0)
            {
                Accumulate(map.Strength, frame, anchor.Strength[frame], context);
            }
        }

        float best = TensorPrimitives.Max(context.AsSpan(reach - longestLag, (2 * longestLag) + 1));
        TensorPrimitives.Divide(context, best + 1e-9f, context);
    }

    /// <inheritdoc cref="Template.RisingShare"/>
    public double Share { get; }

    /// <summary>The best match at any lag, even one that the microphones' distance rules out.</summary>
    public float HighestZ => TensorPrimitives.Max(z);

    public List<Peak> Peaks() => Peak.Distinct(
        Enumerable.Range(reach - longestLag + 1, (2 * longestLag) - 1)
            .Where(index => z[index] > LeastZ && Peak.IsAt(z, index))
            .Select(index => Peak.At(z, index, -reach * hopSeconds, hopSeconds, z[index])),
        MostPeaks);

    /// <summary>The match in units of its spread in noise.</summary>
    public double ZAt(double seconds) => Around(z, seconds);

    /// <summary>
    /// How well the sounds before and after line up too, from 0 to 1 at the best lag. One shot of a burst matches any other, but
    /// the whole burst matches only at the right lag.
    /// </summary>
    public double ContextAt(double seconds) => Around(context, seconds);

    private double Around(float[] curve, double seconds)
    {
        int index = Math.Clamp((int)Math.Floor(seconds / hopSeconds) + reach, 0, curve.Length - 2);
        return Math.Max(curve[index], curve[index + 1]);
    }

    /// <summary>Adds weight times row[frame + lag] for every lag that the row holds.</summary>
    private void Accumulate(ReadOnlySpan<float> row, int frame, float weight, Span<float> sums)
    {
        int first = Math.Max(0, frame - reach), end = Math.Min(row.Length, frame + reach + 1);
        Span<float> target = sums.Slice(first - (frame - reach), end - first);
        TensorPrimitives.MultiplyAdd(row[first..end], weight, target, target);
    }
}
