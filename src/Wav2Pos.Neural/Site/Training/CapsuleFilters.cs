using Wav2Pos.Geometry;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>
/// Weights for the audio embedding, with which a token says which microphone heard it. Microphones differ most in bands
/// that are far weaker than the rest, and gradient descent would take very long to raise those. So the filters are set to the two
/// frequencies whose ratio of powers best tells the microphones of the training data apart.
/// </summary>
internal static class CapsuleFilters
{
    private const int Frequencies = 48, MostExamples = 256;

    /// <summary>[width, length]: half of the filters for each frequency, scaled so that their outputs are about 1.</summary>
    /// <param name="examples">Of one array, and aligned to it.</param>
    /// <param name="array">That array.</param>
    /// <param name="width">Of a token. A multiple of 4.</param>
    /// <param name="length">The samples that a token hears.</param>
    public static Tensor For(IReadOnlyList<Example> examples, SiteArray array, int width, int length)
    {
        using var scope = NewDisposeScope();
        Tensor audio = Audio(examples, array, length); // [example, microphone, sample]
        Tensor bank = stack([.. Enumerable.Range(0, Frequencies).Select(band => Bank(band, width / 2, length))]);
        Tensor powers = audio.matmul(bank.flatten(0, 1).t()).Squared().unflatten(2, Frequencies, -1).mean([3]);
        Tensor levels = powers.Plus(1e-12).log(); // [example, microphone, frequency]

        // What all microphones of an example share is the sound's own colour, which says nothing about them.
        Tensor contrasts = levels - levels.mean([1], keepdim: true);
        Tensor ratios = contrasts.unsqueeze(3) - contrasts.unsqueeze(2); // [example, microphone, frequency, frequency]
        Tensor usual = ratios.mean([0]);
        Tensor separation = usual.Squared().mean([0]) / (ratios - usual).Squared().mean([0, 1]).Plus(1e-6);
        (long one, long other) = Math.DivRem(separation.argmax().item<long>(), Frequencies);

        Tensor scaled = bank * levels.mean([0, 1]).Times(-0.5).exp().view(-1, 1, 1);
        return cat([scaled[one], scaled[other]]).MoveToOuterDisposeScope();
    }

    /// <summary>Of examples from all over the data that have the whole array, with the microphones in its order.</summary>
    private static Tensor Audio(IReadOnlyList<Example> examples, SiteArray array, int length)
    {
        Example[] whole = [.. examples.Where(example => example.Clip.Microphones.Length == array.Positions.Length)];
        Example[] chosen = [.. whole.Where((_, index) => index % (1 + (whole.Length / MostExamples)) == 0)];
        Tensor audio = zeros(chosen.Length, array.Positions.Length, length);
        foreach ((int index, Example example) in chosen.Index())
        {
            foreach ((int microphone, Point3 position) in example.Clip.Microphones.Index())
            {
                example.Cut(1 + microphone, audio.Rows()[index, array.Nearest(position)]);
            }
        }

        return audio;
    }

    /// <summary>[count, length]: a cosine and a sine of one frequency, under Hann windows that overlap by half.</summary>
    private static Tensor Bank(int band, int count, int length)
    {
        double radiansPerSample = Math.PI * (band + 0.5) / Frequencies;
        int hop = length / ((count / 2) + 1);
        float[,] filters = new float[count, length];
        for (int window = 0; window < count / 2; window++)
        {
            for (int n = 0; n < 2 * hop; n++)
            {
                double hann = Math.Pow(Math.Sin(Math.PI * n / (2 * hop)), 2);
                filters[2 * window, (window * hop) + n] = (float)(hann * Math.Cos(radiansPerSample * n));
                filters[(2 * window) + 1, (window * hop) + n] = (float)(hann * Math.Sin(radiansPerSample * n));
            }
        }

        return tensor(filters);
    }
}
