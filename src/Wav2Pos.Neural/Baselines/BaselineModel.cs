using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Neural.Site;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Baselines;

/// <summary>Examples as tensors, with normalised positions.</summary>
/// <param name="Audio">[B, M, 2048].</param>
/// <param name="Positions">[B, M, 3].</param>
/// <param name="Sources">[B, 3].</param>
internal sealed record BaselineBatch(Tensor Audio, Tensor Positions, Tensor Sources);

/// <summary>
/// A baseline's network, with all that it takes to go from examples to metres. Threads may share it for predictions.
/// </summary>
internal sealed record BaselineModel(BaselineNetwork Network, Normalisation Normalisation, SiteNotes Notes) : IDisposable
{
    private const int ExamplesAtOnce = 32;

    public ModelFile ToFile() => Network.ToFile() with { Normalisation = Normalisation, Notes = Notes.ToEntries() };

    /// <summary>Each example comes with the rows of the microphones to use, which must be equally many.</summary>
    public BaselineBatch Batch(IReadOnlyList<(Example Example, int[] Rows)> items)
    {
        // Both networks depend on the microphones' order, so those of a known array always take its order.
        Point3[] places = Notes.ToArray()?.Positions ?? [];
        (Example Example, int Row, Point3 At)[] slots =
        [
            .. items.SelectMany(item => item.Rows.Select(row => (item.Example, row, At: item.Example.Clip.Microphones[row - 1]))
                .OrderBy(slot => places.IndexOf(slot.At))),
        ];
        Tensor audio = empty(items.Count, items[0].Rows.Length, Frame.Length);
        foreach ((int slot, (Example example, int row, _)) in slots.Index())
        {
            example.Cut(row, audio.Floats().Slice(slot * Frame.Length, Frame.Length));
        }

        Tensor Normalised(IEnumerable<Point3> points) =>
            tensor(points.Select(Normalisation.FromMetres).SelectMany(at => new[] { (float)at.X, (float)at.Y, (float)at.Z })
                .ToArray());
        return new BaselineBatch(
            audio,
            Normalised(slots.Select(slot => slot.At)).view(items.Count, -1, 3),
            Normalised(items.Select(item => item.Example.Source)).view(-1, 3));
    }

    /// <summary>[B, 3]: the normalised sources, on the network's device.</summary>
    public Tensor Forward(BaselineBatch batch)
    {
        Device device = Network.parameters().First().device;
        return Network.Forward(batch.Audio.to(device), batch.Positions.to(device));
    }

    /// <summary>The sources in metres.</summary>
    public Point3[] Predict(IReadOnlyList<(Example Example, int[] Rows)> items)
    {
        var sources = new Point3[items.Count];
        using var frozen = no_grad();
        foreach (int[] chunk in Enumerable.Range(0, items.Count).GroupBy(item => items[item].Rows.Length)
            .SelectMany(group => group.Chunk(ExamplesAtOnce)))
        {
            using var scope = NewDisposeScope();
            Span<float> axes = Forward(Batch([.. chunk.Select(item => items[item])])).cpu().contiguous().Floats();
            foreach ((int place, int item) in chunk.Index())
            {
                sources[item] = Normalisation.ToMetres(new Point3(axes[3 * place], axes[(3 * place) + 1], axes[(3 * place) + 2]));
            }
        }

        return sources;
    }

    public void Dispose() => Network.Dispose();
}
