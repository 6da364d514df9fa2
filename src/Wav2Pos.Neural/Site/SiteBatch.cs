using Wav2Pos.Geometry;
using Wav2Pos.Neural.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Site;

/// <summary>Examples as tensors, their rows in the order of their masks.</summary>
/// <param name="Input">With every true position, since the network reads none that is masked.</param>
/// <param name="CleanAudio">The target of the reconstruction.</param>
internal sealed record SiteBatch(Wav2PosInput Input, Tensor CleanAudio)
{
    /// <summary>The masks must all have one shape. Softened features need examples with their peaks.</summary>
    public static SiteBatch Of(IReadOnlyList<(Example Example, Mask Mask)> items, SiteConfig config, Normalisation normalisation)
    {
        Mask shape = items[0].Mask;
        (int First, int Second)[] pairs = shape.Pairs;
        (int count, int length, int bins) = (shape.Rows.Length, config.Autoencoder.AudioLength, config.Autoencoder.DelayFeatureLength);
        Tensor audio = zeros(items.Count, count, length), clean = zeros(items.Count, count, length), positions = empty(items.Count, count, 3);
        Tensor? delays = config is { Autoencoder.DelayFeatures: true, LagsPerBin: not null } ? zeros(items.Count, pairs.Length, bins) : null;
        Span<float> noisyRows = audio.Floats(), cleanRows = clean.Floats(), axes = positions.Floats();
        Span<float> features = delays is null ? default : delays.Floats();
        foreach ((int item, (Example example, Mask mask)) in items.Index())
        {
            int[] rows = mask.Rows;
            for (int place = 0, slot = item * count; place < count; place++, slot++)
            {
                Point3 at = normalisation.FromMetres(place == 0 ? example.Source : example.Clip.Microphones[rows[place] - 1]);
                (axes[3 * slot], axes[(3 * slot) + 1], axes[(3 * slot) + 2]) = ((float)at.X, (float)at.Y, (float)at.Z);
                if (mask.HasAudioAt(place))
                {
                    example.Cut(rows[place], noisyRows.Slice(slot * length, length), cleanRows.Slice(slot * length, length));
                }
            }

            for (int pair = 0; pair < pairs.Length && delays is not null; pair++)
            {
                (int first, int second) = (rows[pairs[pair].First], rows[pairs[pair].Second]);
                float shift = example.Lateness is { } lateness ? lateness[first] - lateness[second] : 0;
                example.Peaks!.AddTo(first, second, shift, config.LagsPerBin!.Value, features.Slice(((item * pairs.Length) + pair) * bins, bins));
            }
        }

        Tensor Known(Func<int, bool> isKnown) => tensor(Enumerable.Range(0, count).Select(isKnown).ToArray());
        return new SiteBatch(
            new Wav2PosInput(audio, positions, delays) { AudioKnown = Known(shape.HasAudioAt), PositionKnown = Known(shape.HasPositionAt), Pairs = pairs },
            clean);
    }

    public SiteBatch To(Device device) => new(
        Input with { Audio = Input.Audio.to(device), Positions = Input.Positions.to(device), Delays = Input.Delays?.to(device) },
        CleanAudio.to(device));
}
