using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Site;

/// <summary>A batch's delay features, from the <see cref="DelayPeaks"/> of its examples.</summary>
/// <param name="items">The examples, with their masks.</param>
/// <param name="pairs">P pairs of places in those masks, sorted.</param>
internal sealed class SoftenedFeatures(IReadOnlyList<(Example Example, Mask Mask)> items, (int First, int Second)[] pairs)
{
    /// <summary>Brings a bin that holds only what chance gives it to about 1, where the logarithm starts to bend.</summary>
    private const double FaintGain = 8;

    /// <summary>[B, P, bins], with zeros where an example lacks the pair's audio.</summary>
    public Tensor ByPair(SiteConfig config)
    {
        int[] reverses = [.. pairs.Select(pair => Array.BinarySearch(pairs, (pair.Second, pair.First)))];
        Tensor delays = zeros(items.Count, pairs.Length, config.Autoencoder.DelayFeatureLength);
        FloatRows features = delays.Rows();
        foreach ((int item, (Example example, Mask mask)) in items.Index())
        {
            int[] rows = mask.Rows;
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                if (!mask.HasAudioAt(pairs[pair].First) || !mask.HasAudioAt(pairs[pair].Second))
                {
                    continue;
                }

                if (reverses[pair] is >= 0 and int reverse && reverse < pair)
                {
                    features[item, reverse].CopyTo(features[item, pair]);
                    features[item, pair].Reverse();
                }
                else
                {
                    (int first, int second) = (rows[pairs[pair].First], rows[pairs[pair].Second]);
                    float shift = example.Lateness is { } lateness ? lateness[first] - lateness[second] : 0;
                    example.Peaks!.AddTo(first, second, shift, config.LagsPerBin!.Value, features[item, pair]);
                }
            }
        }

        // Logarithms add up as evidence does, so many faint peaks that agree outweigh one strong echo.
        return config.FaintPeaks ? delays.mul_(KeptScalars.Kept(FaintGain)).log1p_() : delays;
    }

    /// <summary>The same as a <see cref="PairTable"/> takes them. An unmeasured microphone has no place there.</summary>
    public Tensor ByPlace(Tensor delays, SiteArray array)
    {
        Tensor byPlace = zeros(items.Count, PairTable.PairsAmong(1 + array.Positions.Length), delays.size(2));
        FloatRows features = delays.Rows(), table = byPlace.Rows();
        foreach ((int item, (Example example, Mask mask)) in items.Index())
        {
            int? PlaceOf(int row, int index) =>
                row == 0 ? 0 : mask.HasPositionAt(index) ? 1 + array.Nearest(example.Clip.Microphones[row - 1]) : null;
            int?[] places = [.. mask.Rows.Select(PlaceOf)];
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                if (places[pairs[pair].First] is int higher && places[pairs[pair].Second] is int lower && higher > lower)
                {
                    features[item, pair].CopyTo(table[item, PairTable.IndexOf(higher, lower)]);
                }
            }
        }

        return byPlace;
    }
}
