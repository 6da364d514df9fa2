using TorchSharp;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Training;
using Wav2Pos.Search;
using static TorchSharp.torch;
using static Wav2Pos.Neural.Runtime.KeptScalars;

namespace Wav2Pos.Neural.Site.Training;

/// <summary>Teaches a site model. Its examples must have been through <see cref="SiteModel.Prepare"/>.</summary>
internal sealed class SiteTask(SiteModel model, SiteRecipe recipe)
{
    /// <summary>Under this the distance turns into a square, which lets the steps shrink near the answer.</summary>
    private const double SoftMetres = 0.03;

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
            HitRate = Measure(heldOut).TryGetValue("hit_rate", out double rate) ? Math.Round(rate, 3) : null,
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

    public Tensor Loss(SiteBatch batch)
    {
        Wav2PosOutput output = model.Network.Forward(batch.Input);
        var squares = Wav2PosLoss.Of(output, batch.Input with { Audio = batch.CleanAudio }, model.Config.Autoencoder);
        Point3 scale = model.Normalisation.Deviation;
        Tensor errors = (output.Source.narrow(1, 0, 3) - batch.Input.Positions.select(1, 0))
            * tensor([(float)scale.X, (float)scale.Y, (float)scale.Z], device: output.Source.device); // [B, 3], in metres
        Tensor squared = errors.Squared().sum(1);
        Tensor distance = squared.Plus(SoftMetres * SoftMetres).sqrt().mean();
        Tensor loss = recipe.AsInThePaper
            ? squares.Total()
            : distance.Plus(squares.Total(source: 0, recipe.LossWeights.Microphones, recipe.LossWeights.Audio));
        Tensor hits = squared.lt(Kept(Odds.HitMetres * Odds.HitMetres)).to_type(ScalarType.Float32);
        return output.Source.size(1) == 3
            ? loss
            : loss.Plus(nn.functional.binary_cross_entropy_with_logits(output.Source.select(1, 3), hits).Times(0.05));
    }

    /// <summary>
    /// In setup 1a with every microphone: the mean error cut at 3 m, the share within 30 cm, and the mean confidence.
    /// </summary>
    public Dictionary<string, double> Measure(IReadOnlyList<Example> examples)
    {
        Prediction[] predictions =
            model.Predict([.. examples.Select(example => (example, Mask.None(example.Clip.Microphones.Length)))]);
        double[] errors =
            [.. examples.Zip(predictions, (example, predicted) => Math.Min(3, example.Source.DistanceTo(predicted.Source)))];
        return errors.Length == 0 ? [] : new()
        {
            ["mae_cm"] = 100 * errors.Average(),
            ["hit_rate"] = errors.Average(error => error < Odds.HitMetres ? 1 : 0),
            ["confidence"] = predictions.Average(predicted => predicted.Confidence),
        };
    }
}
