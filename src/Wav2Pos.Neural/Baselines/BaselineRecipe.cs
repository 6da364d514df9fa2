using TorchSharp;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Baselines;

/// <summary>The networks that the paper compares with.</summary>
public enum Baseline
{
    /// <summary>DI-NN, on spectrograms. It takes a fixed number of microphones.</summary>
    DiNn,

    /// <summary>GNN, on each pair's GCC-PHAT. It takes any number.</summary>
    Gnn,
}

/// <summary>How a baseline is built and taught, by the mean squared error and from the same examples as a site model.</summary>
/// <param name="Baseline">Which one.</param>
/// <param name="AsPublished">
/// Its authors' size, batches and rates. Otherwise it is narrower and learns faster, so that minutes of a CPU teach it something,
/// and its examples vary as those of a compact site model do.
/// </param>
/// <param name="Microphones">Train on random subsets of these sizes. Null is all microphones.</param>
internal sealed record BaselineRecipe(Baseline Baseline, bool AsPublished, Interval? Microphones = null)
{
    public int BatchSize => Baseline == Baseline.Gnn && AsPublished ? 128 : 32;

    public Schedule ScheduleFor(int steps) => (AsPublished, Baseline) switch
    {
        (false, _) => SiteRecipe.Compact.ScheduleFor(steps),
        (_, Baseline.DiNn) =>
            new Schedule(steps, LearningRate: 1e-4, WeightDecay: 0, MaxGradientNorm: 0, Decay: RateDecay.HalvedTwice),
        _ => new Schedule(steps, LearningRate: 1e-3, WeightDecay: 0, MaxGradientNorm: 0, Decay: RateDecay.HalvedThrice),
    };

    /// <summary>Trains a new model, and leaves it on the CPU. Seed libtorch first.</summary>
    /// <param name="examples">To learn from, aligned to the array if they share one.</param>
    /// <param name="heldOut">For the log and the model's hit rate. May be empty.</param>
    /// <param name="array">That array.</param>
    /// <param name="steps">The number of batches.</param>
    /// <param name="stage">Names the checkpoint, which the caller deletes, and the log.</param>
    /// <param name="data">Describes the data, so that a checkpoint of other data is refused.</param>
    public BaselineModel Train(
        IReadOnlyList<Example> examples,
        IReadOnlyList<Example> heldOut,
        SiteArray? array,
        int steps,
        Stage stage,
        string data = "")
    {
        // A take that lacks a microphone cannot feed a DI-NN that expects it.
        int most = examples.Max(example => example.Clip.Microphones.Length);
        Interval counts = Microphones ?? (Baseline == Baseline.DiNn ? most : new Interval(2, most));
        counts.Require("number of microphones", 2, most);
        Example[] Usable(IEnumerable<Example> all) => [.. all.Where(example => example.Clip.Microphones.Length >= counts.Min)];
        (examples, heldOut) = (Usable(examples), Usable(heldOut));

        BaselineNetwork network = Baseline == Baseline.Gnn
            ? new PairGraphNetwork(new PairGraphConfig(Examples.MaxDelay(examples), AsPublished ? 625 : 128))
            : new DualInputNetwork(new DualInputConfig((int)counts.Min, AsPublished ? 64 : 8));
        var model = new BaselineModel(
            network, SiteRecipe.Spread([.. examples.Select(example => example.Source)]), new SiteNotes().With(array));
        var source = new ExampleSource(examples, (AsPublished ? SiteRecipe.Paper : SiteRecipe.Compact).Jitter);
        stage.Train(
            network,
            ScheduleFor(steps),
            FormattableString.Invariant($"{this}, {examples.Count} examples {data}"),
            random => model.Batch(
                Choose(source.Draw(BatchSize, random), Microphones is null ? most : counts.DrawWhole(random), random)),
            batch => nn.functional.mse_loss(model.Forward(batch), batch.Sources.to(stage.Device)),
            Measure);
        double? hitRate = HeldOutScore.HitRateIn(Measure());
        network.cpu();
        return model with { Notes = model.Notes with { HitRate = hitRate } };

        Dictionary<string, double> Measure() =>
            HeldOutScore.Of(heldOut, model.Predict(Choose(heldOut, (int)counts.Max, new Random(1))));
    }

    /// <summary>For each example, up to so many of its microphones at random, in their own order.</summary>
    private static (Example, int[])[] Choose(IEnumerable<Example> examples, int count, Random random) =>
        [.. examples.Select(example => (example, example.Clip.ShuffledRows(random).Take(count).Order().ToArray()))];
}
