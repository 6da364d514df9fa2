using Wav2Pos.Geometry;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Site;

/// <summary>Examples as tensors, their rows in the order of their masks, which must all have one shape.</summary>
/// <param name="Input">With every true position, since the network reads none that is masked.</param>
/// <param name="CleanAudio">The target of the reconstruction.</param>
internal sealed record SiteBatch(Wav2PosInput Input, Tensor CleanAudio)
{
    /// <summary>With softened delay features, if the model takes them. The network works out raw ones itself.</summary>
    public static SiteBatch Of(IReadOnlyList<(Example Example, Mask Mask)> items, SiteModel model)
    {
        SiteBatch batch = WithoutDelays(items, model);
        return model.Config is { Autoencoder.DelayFeatures: true, LagsPerBin: int lagsPerBin }
            ? batch with { Input = Soften(batch.Input, items, model, lagsPerBin) }
            : batch;
    }

    public static SiteBatch WithoutDelays(IReadOnlyList<(Example Example, Mask Mask)> items, SiteModel model)
    {
        Mask shape = items[0].Mask;
        (int count, int length) = (shape.Rows.Length, model.Config.Autoencoder.AudioLength);
        Tensor audio = zeros(items.Count, count, length), clean = zeros(items.Count, count, length);
        Tensor positions = empty(items.Count, count, 3);
        Span<float> noisyRows = audio.Floats(), cleanRows = clean.Floats(), axes = positions.Floats();
        foreach ((int item, (Example example, Mask mask)) in items.Index())
        {
            int[] rows = mask.Rows;
            for (int place = 0, slot = item * count; place < count; place++, slot++)
            {
                Point3 at =
                    model.Normalisation.FromMetres(place == 0 ? example.Source : example.Clip.Microphones[rows[place] - 1]);
                (axes[3 * slot], axes[(3 * slot) + 1], axes[(3 * slot) + 2]) = ((float)at.X, (float)at.Y, (float)at.Z);
                if (mask.HasAudioAt(place))
                {
                    example.Cut(rows[place], noisyRows.Slice(slot * length, length), cleanRows.Slice(slot * length, length));
                }
            }
        }

        Tensor Known(Func<int, bool> isKnown) => tensor(Enumerable.Range(0, count).Select(isKnown).ToArray());
        return new SiteBatch(
            new Wav2PosInput(audio, positions)
            {
                AudioKnown = Known(shape.HasAudioAt),
                PositionKnown = Known(shape.HasPositionAt),
                Pairs = shape.Pairs,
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

    private static Wav2PosInput Soften(
        Wav2PosInput input, IReadOnlyList<(Example Example, Mask Mask)> items, SiteModel model, int lagsPerBin)
    {
        (int First, int Second)[] pairs = [.. input.Pairs!];
        (int bins, int slots) =
            (model.Config.Autoencoder.DelayFeatureLength, PairTable.PairsAmong(model.Config.Autoencoder.TablePlaces));
        SiteArray? array = slots > 0 ? model.Notes.ToArray() : null;
        Tensor delays = zeros(items.Count, pairs.Length, bins);
        Tensor? byPlace = array is null ? null : zeros(items.Count, slots, bins);
        Span<float> features = delays.Floats(), table = byPlace is null ? default : byPlace.Floats();
        int heard = pairs.Max(pair => pair.First) - pairs[0].First;
        foreach ((int item, (Example example, Mask mask)) in items.Index())
        {
            // An unmeasured microphone has no place in the table, and reaches the network through φ alone.
            int[] rows = mask.Rows;
            int?[] places = [0, .. rows[1..].Select((row, index) =>
                mask.HasPositionAt(index + 1) ? 1 + array?.Nearest(example.Clip.Microphones[row - 1]) : null)];
            Span<float> all = features.Slice(item * pairs.Length * bins, pairs.Length * bins);
            for (int pair = 0; pair < pairs.Length; pair++)
            {
                (int i, int j) = pairs[pair];
                Span<float> feature = all.Slice(pair * bins, bins);
                if (i < j)
                {
                    float shift = example.Lateness is { } lateness ? lateness[rows[i]] - lateness[rows[j]] : 0;
                    example.Peaks!.AddTo(rows[i], rows[j], shift, lagsPerBin, feature);
                }
                else
                {
                    // Pairs are sorted, so (j, i) is done.
                    all.Slice((((j - pairs[0].First) * heard) + i - pairs[0].First - 1) * bins, bins).CopyTo(feature);
                    feature.Reverse();
                }

                if (places[i] is int higher && places[j] is int lower && higher > lower)
                {
                    feature.CopyTo(table[(((item * slots) + PairTable.IndexOf(higher, lower)) * bins)..]);
                }
            }
        }

        return input with { Delays = delays, DelaysByPlace = byPlace };
    }
}
