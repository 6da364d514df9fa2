using Wav2Pos.Delays;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Delays;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;
using Wav2Pos.Search;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Site;

/// <summary>What a site model makes of one example. Positions are in metres.</summary>
/// <param name="Source">Where the sound is.</param>
/// <param name="Confidence">The probability that this is right within 30 cm.</param>
/// <param name="Microphones">One for each of <see cref="Mask.Unmeasured"/>.</param>
internal sealed record Prediction(Point3 Source, double Confidence, Point3[] Microphones);

/// <summary>
/// A site's network, with all that it takes to go from examples to metres. Threads may share it for predictions.
/// </summary>
internal sealed record SiteModel(SiteNetwork Network, Normalisation Normalisation, SiteNotes Notes) : IDisposable
{
    private const int ExamplesAtOnce = 64;

    public SiteConfig Config => Network.Config;

    /// <summary>
    /// The scores behind softened features, whose examples need <see cref="Example.Peaks"/>. Null for the others.
    /// </summary>
    public DelayModel? SoftenedDelays => Config is not { Autoencoder.DelayFeatures: true, LagsPerBin: not null } ? null
        : Network.Onset is { } onset ? onset.ToDelayModel()
        : Network.Ngcc is { } ngcc ? new NgccModel(() => ngcc)
        : DelayModel.GccPhat;

    public static SiteModel From(ModelFile file)
    {
        (SiteNetwork network, SiteNotes notes) = (SiteNetwork.From(file), SiteNotes.From(file));
        return network.Config.Autoencoder.TablePlaces is var places && (places == 0 || places == 1 + notes.Microphones?.Length)
            ? new SiteModel(network, file.Normalisation, notes)
            : throw new InputException(
                $"{file.Name}: damaged: its table of pairs is not of its array. Copy it again, or train it again.");
    }

    public ModelFile ToFile() => Network.ToFile() with { Normalisation = Normalisation, Notes = Notes.ToEntries() };

    /// <summary>The examples with whatever frozen features this model keeps per example.</summary>
    public Example[] Prepare(IReadOnlyList<Example> examples, ParallelOptions parallel, IProgress<double>? progress = null) =>
        SoftenedDelays is { } delays ? PeakFinder.Attach(examples, () => FinderOn(delays), parallel, progress) : [.. examples];

    /// <summary>Finds the peaks of these scores in the way that this model was trained on.</summary>
    public PeakFinder FinderOn(DelayModel delays) => new(delays, Config.MaxDelay(), Config.FaintPeaks);

    /// <summary>Predicts from prepared examples, under masks of any shapes.</summary>
    public Prediction[] Predict(IReadOnlyList<(Example Example, Mask Mask)> items)
    {
        var predictions = new Prediction[items.Count];
        using var frozen = no_grad();
        Device device = Network.parameters().First().device;
        foreach (int[] chunk in Enumerable.Range(0, items.Count).GroupBy(item => items[item].Mask.Shape)
            .SelectMany(group => group.Chunk(ExamplesAtOnce)))
        {
            using var scope = NewDisposeScope();
            Wav2PosOutput output = Network.Forward(SiteBatch.Of([.. chunk.Select(item => items[item])], this).To(device).Input);
            (int complete, int unmeasured, _, _, _) = items[chunk[0]].Mask.Shape;
            float[][] sources = PerExample(output.Source), microphones = PerExample(output.Microphones);
            foreach ((int place, int item) in chunk.Index())
            {
                predictions[item] = new Prediction(
                    Metres(sources[place], 0),
                    sources[place] is [_, _, _, float logit, ..] ? Odds.ToProbability(logit) : Notes.HitRate ?? 0.5,
                    [.. Enumerable.Range(complete, unmeasured).Select(row => Metres(microphones[place], 3 * row))]);
            }
        }

        return predictions;
    }

    /// <summary>What each row would sound like without noise, at its standard level: [item][place in its mask][sample].</summary>
    /// <param name="items">Their masks must all have as many rows. They need no delay features.</param>
    public float[][][] Reconstruct(IReadOnlyList<(Example Example, Mask Mask)> items)
    {
        using var frozen = no_grad();
        using var scope = NewDisposeScope();
        Tensor audio = Network.Autoencoder.Reconstruct(SiteBatch.WithoutDelays(items, this).Input);
        return [.. PerExample(audio).Select(rows => rows.Chunk(Config.Autoencoder.AudioLength).ToArray())];
    }

    public void Dispose() => Network.Dispose();

    private static float[][] PerExample(Tensor values) =>
        [.. values.cpu().contiguous().Floats().ToArray().Chunk((int)(values.numel() / values.size(0)))];

    private Point3 Metres(float[] values, int start) =>
        Normalisation.ToMetres(new Point3(values[start], values[start + 1], values[start + 2]));
}
