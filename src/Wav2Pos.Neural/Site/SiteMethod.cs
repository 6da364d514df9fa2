using System.Collections.Concurrent;
using Wav2Pos.Calibration;
using Wav2Pos.Delays;
using Wav2Pos.Evaluation;
using Wav2Pos.Frames;
using Wav2Pos.Geometry;
using Wav2Pos.Neural.Models;
using Wav2Pos.Neural.Networks;
using Wav2Pos.Neural.Runtime;

namespace Wav2Pos.Neural.Site;

/// <summary>The paper as written: a network that knows one site gives each frame's coordinates, with no search.</summary>
/// <param name="file">What the model says of itself, which takes no libtorch to read.</param>
/// <param name="model">Built when audio first arrives.</param>
/// <param name="delays">In place of the model's own.</param>
/// <param name="found">Gets every frame's estimate of each unmeasured microphone, by the user's channel and coordinates.</param>
internal sealed class SiteMethod(
    ModelFile file, Lazy<SiteModel> model, DelayModel? delays, ConcurrentBag<(int Channel, Point3 Position)>? found = null)
        : LocationMethod
{
    internal override DelayModel? Delays => null;

    internal override bool KeepsMicrophonesUnmeasured => KnowsMasks;

    private bool KnowsMasks => SiteNotes.From(file).KnowsMasks != false;

    public static SiteMethod From(ModelFile file, DelayModel? delays = null)
    {
        SiteConfig config = file.ReadArchitecture(NetworkJson.Default.SiteConfig);
        return delays is null || config is { LagsPerBin: not null, Autoencoder.DelayFeatures: true }
            ? new SiteMethod(file, new(() => SiteModel.From(file)), delays)
            : throw new InputException(
                $"{file.Name} can read only the delay features that it was trained on. Leave out --delays.");
    }

    internal override Rig CreateRig(MicrophoneArray microphones, LocatorOptions options, bool hasSourceAudio = false)
    {
        var rig = new Rig(microphones, options, hasSourceAudio, hearsUnmeasured: KnowsMasks);
        if (options.Sources != 1)
        {
            throw new InputException($"{file.Name} is a site model, which finds one source. Leave out --sources or --model.");
        }

        foreach (string warning in new SiteSetup(rig, file).Warnings())
        {
            options.Warn?.Invoke(warning);
        }

        return rig;
    }

    internal override IFrameEstimator CreateEstimator(Rig rig, int sources) =>
        new Estimator(rig, new SiteSetup(rig, file), model.Value, delays, found);

    /// <summary>The median of the microphone head over all frames.</summary>
    internal override Placement?[]? PlaceMicrophones(PlacementJob job)
    {
        if (!KnowsMasks)
        {
            return null;
        }

        ConcurrentBag<(int Channel, Point3 Position)> all = [];
        LocatorOptions options = job.Options with { Mode = TrackingMode.Untracked, Warn = null };
        _ = new Locator(job.Microphones, new SiteMethod(file, model, delays, all), options)
            .Locate(job.Audio, job.SourceAudio, job.Progress, job.Cancellation).Count();
        var setup = new SiteSetup(CreateRig(job.Microphones, options), file);
        ILookup<int, Point3> estimates = all.ToLookup(estimate => estimate.Channel, estimate => estimate.Position);
        return [.. job.Microphones.Select((_, channel) =>
            Summarise([.. estimates[channel]], [.. setup.Vacant.Select(at => at + setup.Shift)]))];
    }

    /// <summary>
    /// Frames can agree and all be wrong, so the uncertainty also covers every place that the microphone could have.
    /// </summary>
    private static Placement? Summarise(Point3[] estimates, Point3[] vacant)
    {
        double Median(int axis) => Statistics.Quantile(estimates.Select(at => at[axis]), 0.5);
        var median = new Point3(Median(0), Median(1), Median(2));
        double Spread(Point3[] points) =>
            Math.Sqrt(points.Select(at => Math.Pow(at.DistanceTo(median), 2)).DefaultIfEmpty().Average());
        return estimates.Length == 0 ? null : new Placement(median, Math.Max(Spread(estimates), Spread(vacant)));
    }

    private sealed class Estimator(
        Rig rig, SiteSetup setup, SiteModel model, DelayModel? delays, ConcurrentBag<(int, Point3)>? found) : IFrameEstimator
    {
        private readonly PeakFinder? finder = (delays ?? model.SoftenedDelays) is { } scores
            ? new(scores, model.Config.MaxDelay())
            : null;

        public void Estimate(IReadOnlyList<Frame> frames)
        {
            TorchRuntime.UseThreads(1);

            // Only a model with a confidence of its own can tell noise from a source, and even it takes the start of the
            // recording for an onset that reaches all microphones at once.
            bool judgesNoise = model.Config.Autoencoder.SourceOutputs > 3;
            (Frame Frame, Mask Mask)[] heard =
            [
                .. from frame in frames
                   let mask = setup.MaskOf(channel => frame.Levels[channel] > 0)
                   where mask.Complete.Length > 1 && (frame.HasSharedSound || (judgesNoise && frame.Index > 0))
                   select (frame, mask),
            ];
            Prediction[] predictions = model.Predict([.. heard.Select(item => (ExampleOf(item.Frame), item.Mask))]);
            foreach (((Frame frame, Mask mask), Prediction prediction) in heard.Zip(predictions))
            {
                frame.Proposals.Add(setup.ProposalOf(prediction.Source, prediction.Confidence));
                for (int place = 0; place < mask.Unmeasured.Length && frame.IsSounding; place++)
                {
                    found?.Add(
                        (rig.Channels[setup.Channels[mask.Unmeasured[place] - 1]], prediction.Microphones[place] + setup.Shift));
                }
            }
        }

        private Example ExampleOf(Frame frame)
        {
            var example = new Example(setup.ClipOf(frame.Samples), rig.WindowLength / 2, Source: default);
            return finder?.Attach(example) ?? example;
        }
    }
}
