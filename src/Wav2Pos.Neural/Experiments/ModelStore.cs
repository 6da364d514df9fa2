using System.Globalization;
using Wav2Pos.Delays;
using Wav2Pos.Files;
using Wav2Pos.Geometry;
using Wav2Pos.Models;
using Wav2Pos.Neural.Baselines;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;
using Wav2Pos.Simulation;
using static TorchSharp.torch;

namespace Wav2Pos.Neural.Experiments;

/// <summary>Trains the networks of one split, each once and all from the same examples, into model files in a folder.</summary>
internal sealed class ModelStore
{
    public const string NgccName = "ngcc-phat";

    /// <summary>Enough for a learning curve, and too few to take a share of a short training's time.</summary>
    private const int MostHeldOut = 48, MostHeldOutAsPublished = 512;

    private readonly Scale scale;
    private readonly string folder;
    private readonly TrainingOptions options;
    private readonly CancellationToken cancellation;
    private readonly Lazy<TrainingSet> data;
    private readonly Dictionary<(bool UsesNgcc, int? LagsPerBin, bool FaintPeaks), Example[]> withPeaks = [];

    public ModelStore(DataSplit split, Scale scale, string folder, TrainingOptions options, CancellationToken cancellation)
    {
        (this.scale, this.folder, this.options, this.cancellation) = (scale, folder, options, cancellation);
        data = new(() => Load(split));
    }

    /// <summary>The mean of the sources that the networks learn from.</summary>
    public Point3 MeanSource => SiteRecipe.Spread([.. data.Value.Training.Select(example => example.Source)]).Mean;

    public ParallelOptions Parallel => new() { MaxDegreeOfParallelism = options.Threads, CancellationToken = cancellation };

    public string PathOf(string model) => Path.Combine(folder, $"{model}.safetensors");

    public DelayModel Ngcc()
    {
        NgccTraining training = scale.Ngcc;
        SharedWork.Ensure(PathOf(NgccName), () => Train(NgccName, training.BatchSize, (steps, stage) =>
        {
            using var network =
                new NgccTask(training with { Steps = steps }, data.Value.Training, data.Value.HeldOut).Train(stage);
            return Counted(network.ToFile(), network);
        }), cancellation);
        return Wav2PosModel.LoadDelays(PathOf(NgccName));
    }

    public LocationMethod Baseline(string name, Baseline baseline, Interval? microphones)
    {
        var recipe = new BaselineRecipe(baseline, scale.AsPublished, microphones);
        SharedWork.Ensure(PathOf(name), () => Train(name, recipe.BatchSize, (steps, stage) =>
        {
            using BaselineModel model =
                recipe.Train(data.Value.Training, data.Value.HeldOut, data.Value.Array, steps, stage);
            return Counted(model.ToFile(), model.Network);
        }), cancellation);
        return Wav2PosModel.Load(PathOf(name));
    }

    /// <param name="name">Of the model.</param>
    /// <param name="vary">Changes the scale's recipe.</param>
    /// <param name="useNgcc">Whether delay features, if it has any, come from NGCC-PHAT rather than GCC-PHAT.</param>
    public LocationMethod Site(string name, Func<SiteRecipe, SiteRecipe> vary, bool useNgcc)
    {
        SharedWork.Ensure(PathOf(name), () =>
        {
            SiteRecipe recipe = vary(scale.Site);
            DelayModel delays = useNgcc ? Ngcc() : DelayModel.GccPhat;
            (Example[] training, Example[] heldOut, SiteArray? array) = data.Value;
            Example[] all = [.. training, .. heldOut];
            (bool, int?, bool) features = (useNgcc, recipe.LagsPerBin, recipe.IsSelective);
            if (recipe.Autoencoder.DelayFeatures && !withPeaks.ContainsKey(features))
            {
                using SiteModel untrained = recipe.Create(delays, training, array);
                withPeaks[features] = untrained.Prepare(all, Parallel, options.ProgressOf("Delay features"));
            }

            all = withPeaks.GetValueOrDefault(features, all);
            Train(name, recipe.BatchSize, (steps, stage) =>
            {
                using SiteModel model = new SiteTask(recipe.Create(delays, training, array), recipe)
                    .Train(all[..training.Length], all[training.Length..], steps, stage);
                return Counted(model.ToFile(), model.Network);
            });
        }, cancellation);
        return Wav2PosModel.Load(PathOf(name));
    }

    private static ModelFile Counted(ModelFile file, nn.Module network) =>
        Noted(file, Measure.Parameters, network.parameters().Sum(weights => weights.numel()));

    /// <summary>What the training cost stays with the model, so that any later job can report it.</summary>
    private static ModelFile Noted(ModelFile file, Measure measure, double value) =>
        file with
        {
            Notes = new Dictionary<string, string>(file.Notes) { [$"{measure}"] = value.ToString(CultureInfo.InvariantCulture) },
        };

    private TrainingSet Load(DataSplit split)
    {
        Example[][] runs = [.. split.TrainingFrames(new Stage("training", folder, options, options.Start(), cancellation))];
        Example[] training = [.. runs.Where((_, run) => run % 20 != 1).SelectMany(run => run)];
        Example[] heldOut = [.. runs.Where((_, run) => run % 20 == 1).SelectMany(run => run)];
        new Random(1).Shuffle(heldOut);
        SiteArray? array = Examples.CommonArray(training);
        return new TrainingSet(
            Examples.Align(training, array),
            Examples.Align(heldOut.Take(scale.AsPublished ? MostHeldOutAsPublished : MostHeldOut), array),
            array);
    }

    private void Train(string name, int batchSize, Func<int, Stage, ModelFile> train)
    {
        int examples = data.Value.Training.Length;
        double seconds = double.NaN;
        TrainingOptions watched = options with { Logged = (_, row) => seconds = row["seconds"] };
        var stage = new Stage("training", PathOf(name), watched, options.Start(), cancellation);
        int steps = scale.Steps ?? (scale.TrainingSeconds is double budget
            ? StepsIn(budget, stage, train)
            : PaperProtocol.Published.StepsFor(examples, batchSize));

        // The trial has drawn from libtorch's generator.
        options.Start();
        double start = File.Exists(stage.CheckpointPath) ? double.NaN : StepBudget.CpuSeconds;
        ModelFile file = train(steps, stage) with { Command = options.Command };
        file = Noted(file, Measure.TrainingCpuSeconds, StepBudget.CpuSeconds - start);
        file = Noted(file, Measure.TrainingHours, seconds / 3600);
        Noted(file, Measure.Epochs, (double)steps * batchSize / examples).Save(PathOf(name));
        File.Delete(stage.CheckpointPath);
    }

    /// <summary>Kept in a file, since a run that resumes must have the same schedule.</summary>
    private static int StepsIn(double seconds, Stage stage, Func<int, Stage, ModelFile> train)
    {
        string path = $"{stage.ModelPath}.steps";
        bool resumes = File.Exists(stage.CheckpointPath) && File.Exists(path);
        if (!resumes || !int.TryParse(File.ReadAllText(path), CultureInfo.InvariantCulture, out int steps))
        {
            steps = StepBudget.StepsIn(seconds, stage, (count, trial) => train(count, trial));
            AtomicFile.WriteText(path, writer => writer.Write(steps));
        }

        return steps;
    }

    private sealed record TrainingSet(Example[] Training, Example[] HeldOut, SiteArray? Array);
}
