using Wav2Pos.Geometry;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Site;

/// <summary>Examples as tensors, their rows in the order of their masks, which must all have as many rows.</summary>
/// <param name="Input">With every true position, since the network reads none that is masked.</param>
/// <param name="CleanAudio">The target of the reconstruction.</param>
internal sealed record SiteBatch(Wav2PosInput Input, Tensor CleanAudio)
{
    /// <summary>With softened delay features, if the model takes them. The network works out raw ones itself.</summary>
    public static SiteBatch Of(IReadOnlyList<(Example Example, Mask Mask)> items, SiteModel model)
    {
        SiteBatch batch = WithoutDelays(items, model);
        if (model.Config is not { Autoencoder.DelayFeatures: true, LagsPerBin: int lagsPerBin })
        {
            return batch;
        }

        Tensor delays = Softened(items, model.Config.Autoencoder.DelayFeatureLength, lagsPerBin);
        Tensor? byPlace = model.Config.Autoencoder.TablePlaces > 0 ? ByPlace(delays, items, model.Notes.ToArray()!) : null;
        return batch with { Input = batch.Input with { Delays = delays, DelaysByPlace = byPlace } };
    }

    public static SiteBatch WithoutDelays(IReadOnlyList<(Example Example, Mask Mask)> items, SiteModel model)
    {
        (int count, int length) = (items[0].Mask.Rows.Length, model.Config.Autoencoder.AudioLength);
        Tensor audio = zeros(items.Count, count, length), clean = zeros(items.Count, count, length);
        Tensor positions = empty(items.Count, count, 3);
        FloatRows noisyRows = audio.Rows(), cleanRows = clean.Rows(), axes = positions.Rows();
        foreach ((int item, (Example example, Mask mask)) in items.Index())
        {
            foreach ((int place, int row) in mask.Rows.Index())
            {
                Point3 at = model.Normalisation.FromMetres(row == 0 ? example.Source : example.Clip.Microphones[row - 1]);
                ((ReadOnlySpan<float>)[(float)at.X, (float)at.Y, (float)at.Z]).CopyTo(axes[item, place]);
                if (mask.HasAudioAt(place))
                {
                    example.Cut(row, noisyRows[item, place], cleanRows[item, place]);
                }
            }
        }

        int[] places = [.. Enumerable.Range(0, count)];
        Tensor Known(Func<Mask, int, bool> isKnown) =>
            tensor(items.SelectMany(item => places.Select(place => isKnown(item.Mask, place))).ToArray()).view(-1, count);
        return new SiteBatch(
            new Wav2PosInput(audio, positions)
            {
                AudioKnown = Known((mask, place) => mask.HasAudioAt(place)),
                PositionKnown = Known((mask, place) => mask.HasPositionAt(place)),
                Pairs = PairsOf(items),
            },
            clean);
    }

    public SiteBatch To(Device device) => new(
        Input with
        {
            Audio = Input.Audio.to(device),
            Positions = Input.Positions.to(device),
            Delays = Input.Delays?.to(device),
            DelaysByPlace = Input.DelaysByPlace?.to(device),
        },
        CleanAudio.to(device));

    /// <summary>The ordered pairs of the places that have audio under some mask.</summary>
    private static (int First, int Second)[] PairsOf(IReadOnlyList<(Example Example, Mask Mask)> items) => RowPairs.Among(
        [.. Enumerable.Range(0, items[0].Mask.Rows.Length).Where(place => items.Any(item => item.Mask.HasAudioAt(place)))]);

    /// <summary>[B, P, bins], with zeros where an example lacks the pair's audio.</summary>
    private static Tensor Softened(IReadOnlyList<(Example Example, Mask Mask)> items, int bins, int lagsPerBin)
    {
        (int First, int Second)[] pairs = PairsOf(items);
        int[] reverses = [.. pairs.Select(pair => Array.BinarySearch(pairs, (pair.Second, pair.First)))];
        Tensor delays = zeros(items.Count, pairs.Length, bins);
        FloatRows features = delays.Rows();
        foreach ((int item, (Example example, Mask mask)) in items.Index())
        {
            int[] rows = mask.Rows;
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                (int first, int second) = (rows[pairs[pair].First], rows[pairs[pair].Second]);
                if (!mask.HasAudioAt(pairs[pair].First) || !mask.HasAudioAt(pairs[pair].Second))
                {
                    continue;
                }

                if (reverses[pair] < pair)
                {
                    features[item, reverses[pair]].CopyTo(features[item, pair]);
                    features[item, pair].Reverse();
                }
                else
                {
                    float shift = example.Lateness is { } lateness ? lateness[first] - lateness[second] : 0;
                    example.Peaks!.AddTo(first, second, shift, lagsPerBin, features[item, pair]);
                }
            }
        }

        return delays;
    }

    /// <summary>The same as a <see cref="PairTable"/> takes them. An unmeasured microphone has no place there.</summary>
    private static Tensor ByPlace(Tensor delays, IReadOnlyList<(Example Example, Mask Mask)> items, SiteArray array)
    {
        (int First, int Second)[] pairs = PairsOf(items);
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
