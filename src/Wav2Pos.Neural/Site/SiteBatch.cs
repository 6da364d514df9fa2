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
        SiteConfig config = model.Config;
        items = config.PairsOnce ? [.. items.Select(item => (item.Example, ByPosition(item.Mask, item.Example.Clip)))] : items;
        SiteBatch batch = WithoutDelays(items, model);
        if (config is not { Autoencoder.DelayFeatures: true, LagsPerBin: not null })
        {
            return batch;
        }

        (int First, int Second)[] pairs = [.. batch.Input.Pairs!.Where(pair => !config.PairsOnce || pair.First < pair.Second)];
        var features = new SoftenedFeatures(items, pairs);
        Tensor delays = features.ByPair(config);
        Tensor? byPlace = config.Autoencoder.TablePlaces > 0 ? features.ByPlace(delays, model.Notes.ToArray()!) : null;
        return batch with { Input = batch.Input with { Pairs = pairs, Delays = delays, DelaysByPlace = byPlace } };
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

    /// <summary>Sorts the complete microphones, so that each pair has one order however the user listed them.</summary>
    private static Mask ByPosition(Mask mask, Clip clip)
    {
        static (double, double, double) Axes(Point3 at) => (at.X, at.Y, at.Z);
        return mask with { Complete = [.. mask.Complete.OrderBy(row => Axes(clip.Microphones[row - 1]))] };
    }
}
