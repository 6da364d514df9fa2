using TorchSharp;
using Wav2Pos.Neural.Training;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>Teaches a site model. Its examples must have been through <see cref="SiteModel.Prepare"/>.</summary>
internal sealed class SiteTask(SiteModel model, SiteRecipe recipe)
{
    /// <summary>Trains the network in place and leaves it on the CPU.</summary>
    /// <param name="examples">To learn from.</param>
    /// <param name="heldOut">For the log and the model's hit rate. May be empty.</param>
    /// <param name="steps">The number of batches.</param>
    /// <param name="stage">Names the checkpoint, which the caller deletes, and the log.</param>
    /// <param name="data">Describes the data, so that a checkpoint of other data is refused.</param>
    /// <returns>The model with notes on this training.</returns>
    public SiteModel Train(
        IReadOnlyList<Example> examples, IReadOnlyList<Example> heldOut, int steps, Stage stage, string data = "")
    {
        var source = new ExampleSource(examples, recipe.Jitter);

        // Steps of the usual size would let the bass into filters that listen 40 dB under it.
        model.Network.Autoencoder.AudioFilters.requires_grad = !recipe.TellsMicrophonesApart;
        stage.Train(
            model.Network,
            recipe.ScheduleFor(steps),
            FormattableString.Invariant(
                $"{model.Config}, batches of {recipe.BatchSize}, {recipe.Masking} masking, {examples.Count} examples {data}"),
            random => MakeBatch(source.Draw(recipe.BatchSize, random), random),
            batch => Loss(batch.To(stage.Device)),
            () => Measure(heldOut));
        bool masks = recipe.Masking != Masking.Fixed;
        SiteNotes notes = model.Notes with
        {
            HitRate = HeldOutScore.HitRateIn(Measure(heldOut)),
            KnowsMasks = masks,
            HidesVacantPlaces = recipe.Masking != Masking.Wide,
            KnowsSourceAudio = masks && examples.Any(example => example.Clip.HasSourceAudio),
        };
        model.Network.cpu();
        return model with { Notes = notes };
    }

    public SiteBatch MakeBatch(Example[] examples, Random random)
    {
        // Wide masks leave microphones out, so their shapes differ in their rows and cannot share a batch.
        int shapes = recipe.Masking == Masking.Wide ? 1 : recipe.MaskShapes;
        IEnumerable<Example[]> parts = examples.Chunk((examples.Length + shapes - 1) / shapes);
        IEnumerable<Mask> masks = parts.SelectMany(part => recipe.Masking.Draw(part[0].Clip, part.Length, random));
        return SiteBatch.Of([.. examples.Zip(masks)], model);
    }

    public Tensor Loss(SiteBatch batch) => new SiteLoss(model, batch).Total(recipe);

    /// <summary>In setup 1a with every microphone: the <see cref="HeldOutScore"/>, and the mean confidence.</summary>
    public Dictionary<string, double> Measure(IReadOnlyList<Example> examples)
    {
        Prediction[] predictions =
            model.Predict([.. examples.Select(example => (example, Mask.None(example.Clip.Microphones.Length)))]);
        Dictionary<string, double> metrics = HeldOutScore.Of(examples, predictions.Select(predicted => predicted.Source));
        if (predictions.Length > 0)
        {
            metrics["confidence"] = predictions.Average(predicted => predicted.Confidence);
        }

        return metrics;
    }
}
