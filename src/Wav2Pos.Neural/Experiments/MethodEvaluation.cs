using System.Globalization;
using System.Numerics.Tensors;
using Wav2Pos.Audio;
using Wav2Pos.Evaluation;
using Wav2Pos.Frames;
using Wav2Pos.Models;
using Wav2Pos.Neural.Baselines;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Site;
using Wav2Pos.Neural.Site.Training;
using Wav2Pos.Neural.Training;

namespace Wav2Pos.Neural.Experiments;

/// <summary>Does one job: prepares a method in a split, and measures all that the tables ask of it there.</summary>
internal sealed class MethodEvaluation(
    ComparedMethod compared, DataSplit split, ModelStore models, TrainingOptions options, CancellationToken cancellation)
{
    private readonly LocationMethod method = compared.Prepare(models);
    private readonly ModelFile? file = compared.Model is null ? null
        : ModelFile.Load(models.PathOf(compared.Model), [SiteNetwork.Kind, NgccPhat.Kind, .. BaselineNetwork.Kinds]);

    private readonly Dictionary<string, ScoreSummary> scores = [];
    private readonly Dictionary<string, Example[]> frames = [];

    public JobResult Run(IReadOnlyList<Entry> entries)
    {
        Dictionary<string, Estimate> figures = [];
        foreach ((int index, Entry entry) in entries.Index())
        {
            options.ProgressOf("Testing").Report((double)index / entries.Count);
            figures[entry.Key] = Take(entry.Measure, entry.Condition);
        }

        return new JobResult(JobResult.CurrentVersion, figures, scores);
    }

    private static Estimate Hundredths(Estimate estimate) => new(100 * estimate.Value, 100 * estimate.Low, 100 * estimate.High);

    private static Estimate Exactly(double value) => new(value, double.NaN, double.NaN);

    /// <summary>The power of a signal's best multiple within an estimate of it, over that of the rest.</summary>
    private static double SnrDb(ReadOnlySpan<float> estimate, ReadOnlySpan<float> signal)
    {
        double shared = Math.Pow(TensorPrimitives.CosineSimilarity(estimate, signal), 2);
        return 10 * Math.Log10(shared / (1 - shared));
    }

    /// <summary>The mean of values from single frames, with an interval that respects their scenes and times.</summary>
    private static Estimate MeanOver(Example[] examples, Func<int, IEnumerable<double>> values) => Bootstrap.Mean(
        from clip in examples.Index().GroupBy(example => example.Item.Clip)
        select from example in clip
               from value in values(example.Index).Where(double.IsFinite)
               select ((double)example.Item.Centre / Acoustics.SampleRate, value));

    private Estimate Take(Measure measure, Condition condition) => measure switch
    {
        Measure.ErrorCentimetres => Hundredths(Score(condition).MeanMetres),
        Measure.AccuracyPerCent => Hundredths(Score(condition).Accuracy),
        Measure.MicrophoneErrorCentimetres =>
            Hundredths(file is null ? Score(condition).MicrophoneMetres ?? Exactly(double.NaN) : MicrophoneError(condition)),
        Measure.InputSnrDb or Measure.OutputSnrDb => Snr(condition, measure == Measure.OutputSnrDb),
        Measure.FrameCpuMilliseconds => Exactly(FrameMilliseconds(condition)),
        _ => Exactly(double.Parse(file?.Notes.GetValueOrDefault($"{measure}") ?? "NaN", CultureInfo.InvariantCulture)),
    };

    private ScoreSummary Score(Condition condition)
    {
        if (!scores.TryGetValue(condition.Key, out ScoreSummary? score))
        {
            EvaluationOptions given = condition.Options with
            {
                Locator = new LocatorOptions { Mode = compared.Mode, Threads = options.Threads },
            };
            score = Evaluator.Run(split.Takes(condition.Test, cancellation), method, given, null, cancellation).All;
            scores[condition.Key] = score;
        }

        return score;
    }

    /// <summary>
    /// Over the first seconds of a take, from memory. It comes after a job's scores, so all code is compiled by then.
    /// </summary>
    private double FrameMilliseconds(Condition condition)
    {
        LabelledTake take = split.Takes(condition.Test, cancellation)[0];
        using Recording whole = take.OpenAudio();
        float[][] audio = [.. whole.ReadToEnd().Select(samples => samples[..Math.Min(samples.Length, 128 * Frame.Hop)])];
        using var start = Recording.FromSamples(audio, Acoustics.SampleRate);
        var locator =
            new Locator(take.Microphones, method, new LocatorOptions { Mode = compared.Mode, Bounds = take.Room, Threads = 1 });
        double before = StepBudget.CpuSeconds;
        _ = locator.Locate(start, null, null, cancellation).Count();
        return 1000 * (StepBudget.CpuSeconds - before) * Frame.Hop / audio[0].Length;
    }

    /// <summary>As in the paper, from single frames, each with its own random choice of known microphones.</summary>
    private Estimate MicrophoneError(Condition condition)
    {
        using var model = SiteModel.From(file!);
        Example[] examples = FramesOf(condition.Test, model);
        var random = new Random(1);
        int known = condition.Microphones!.Value;
        Mask[] masks =
        [
            .. from example in examples
               let rows = example.Clip.ShuffledRows(random)
               select new Mask(rows[..known], rows[known..], [], condition.Setup.HasFlag(Setup.SourceAudio)),
        ];
        Prediction[] predictions = model.Predict([.. examples.Zip(masks)]);
        return MeanOver(examples, index => masks[index].Unmeasured.Zip(predictions[index].Microphones, (row, found) =>
            Math.Min(TrackScore.CutMetres, found.DistanceTo(examples[index].Clip.Microphones[row - 1]))));
    }

    private Estimate Snr(Condition condition, bool ofOutput)
    {
        using var model = SiteModel.From(file!);
        Example[] examples = FramesOf(condition.Test, model);
        return MeanOver(examples, index =>
        {
            var mask = Mask.None(examples[index].Clip.Microphones.Length);
            float[][] output = model.Reconstruct([(examples[index], mask)])[0];
            return mask.Complete.Select(row =>
            {
                (float[] noisy, float[] clean) = (new float[output[row].Length], new float[output[row].Length]);
                examples[index].Cut(row, noisy, clean);
                return SnrDb(ofOutput ? output[row] : noisy, clean);
            });
        });
    }

    private Example[] FramesOf(string test, SiteModel model)
    {
        if (!frames.TryGetValue(test, out Example[]? examples))
        {
            Example[] aligned = Examples.Align(split.Frames(test, cancellation), model.Notes.ToArray());
            frames[test] = examples = model.Prepare(aligned, models.Parallel);
        }

        return examples;
    }
}
